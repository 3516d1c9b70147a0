import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Stretch, StretchJob } from './stretch';

export interface StretchThread {
  /** Undefined if the thread failed. The first thread then does the work, and meets any real fault itself. */
  result: Promise<Stretch | undefined>;
  /** Ends the thread. Its memory must not be sent back: once a thread gives an array away, all its loops over arrays slow. */
  close(): void;
}

/** Undefined with one core, and where the thread's script is not beside this one, as in a program that bundles it. */
export function startThread(job: StretchJob): StretchThread | undefined {
  const script = typeof __dirname === 'string' && join(__dirname, 'evalbars-reader.js');
  if (!script || availableParallelism() < 2 || !existsSync(script)) return undefined;
  let worker: Worker;
  try {
    worker = new Worker(script, { workerData: job, execArgv: [] });
  } catch {
    return undefined;
  }
  return {
    result: new Promise((resolve) => {
      worker.once('message', resolve);
      worker.on('error', () => resolve(undefined));
      worker.once('exit', () => resolve(undefined));
    }),
    close: () => void worker.terminate(),
  };
}
