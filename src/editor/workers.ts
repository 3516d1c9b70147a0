// Work is done in processes and not in threads of the extension host. A thread that runs out of memory can take the
// host down, with every other extension, and the memory of one that ends is not always given back.
import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { PanelRequest, Progress } from '../report/protocol';
import { crashed } from '../worker/failures';
import type { Answer, Failed, Job, Reported, ToSupervisor } from '../worker/protocol';
import { logFailure, logRun } from './log';
import { memoryLimit } from './settings';

/** Starts one of the bundles that lie beside the extension's. `onEnd` hears how it ended, unless it was told to. */
export function startProcess(bundle: string, args: string[], onEnd: (how: string) => void): ChildProcess {
  const child = fork(join(__dirname, bundle), args, {
    // On a desktop the host is Electron, and it may have been started with a debugger's port.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  child.on('error', ({ code = 'no code' }: NodeJS.ErrnoException) => child.killed || onEnd(code));
  child.on('exit', (code, signal) => child.killed || onEnd(signal ?? `exit code ${code}`));
  return child;
}

/** A process that does jobs. It is silent once it has been stopped. */
class Worker {
  readonly megabytes = memoryLimit();
  private readonly child: ChildProcess;
  private stopped = false;

  constructor(onAnswer: (answer: Answer) => void) {
    const hear = (answer: Answer) => this.stopped || onAnswer(answer);
    this.child = startProcess('supervisor.js', [String(this.megabytes)], (how) => hear(crashed(how)));
    this.child.on('message', hear);
  }

  send(message: ToSupervisor): void {
    if (this.child.connected) this.child.send(message);
  }

  stop(): void {
    this.stopped = true;
    this.child.kill('SIGKILL');
  }
}

/** Does one job in a worker of its own. Rejects with a message that is fit to show. */
export function workOnce<Value>(job: Exclude<Job, { type: 'run' }>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const worker: Worker = new Worker((answer) => {
      worker.stop();
      if (answer.type === 'done') resolve(answer.value as Value);
      if (answer.type !== 'failure') return;
      logFailure(job.type, answer);
      reject(new Error(answer.message));
    });
    worker.send(job);
  });
}

export type Outcome = Progress | Reported | Failed;

/** Runs one view's analyses in a worker, which keeps the tables it has read. Only the latest request is answered. */
export class Runner {
  private worker?: Worker;
  /** Set while a run is in hand. */
  private logEnd?: ReturnType<typeof logRun>;
  private waiting?: PanelRequest;

  constructor(private readonly onOutcome: (outcome: Outcome) => void) {}

  run(request: PanelRequest): void {
    if (this.worker?.megabytes !== memoryLimit()) this.dispose();
    this.worker ??= new Worker((answer) => answer.type !== 'done' && this.hear(answer));
    this.waiting = this.logEnd && request;
    this.worker.send(this.waiting ? { type: 'overtake' } : { type: 'run', request });
    this.logEnd ??= logRun(request);
  }

  /** Ends the run in hand, and answers with the failure. */
  stop(failure: Failed): void {
    this.logEnd?.(failure);
    this.dispose();
    this.onOutcome(failure);
  }

  dispose(): void {
    this.worker?.stop();
    [this.worker, this.waiting, this.logEnd] = [undefined, undefined, undefined];
  }

  private hear(outcome: Outcome): void {
    if (outcome.type === 'progress') return this.onOutcome(outcome);
    const { waiting, logEnd } = this;
    this.logEnd = undefined;
    const isBroken = outcome.type === 'failure' && outcome.cause !== 'input';
    if (isBroken || !waiting) logEnd?.(outcome);
    if (isBroken) this.dispose();
    if (waiting) this.run(waiting);
    // A worker that dies while idle takes nothing with it but its tables.
    else if (logEnd) this.onOutcome(outcome);
  }
}
