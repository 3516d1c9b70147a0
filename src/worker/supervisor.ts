// The main thread of a worker process. The analysis has a thread of its own, which leaves this one free to watch its
// memory, to tell it of a newer request, and to end with the editor.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { crashed, failureOf, outOfMemory } from './failures';
import type { Answer, ToSupervisor } from './protocol';

const WATCH_MILLISECONDS = 100;
const megabytes = Number(process.argv[2]);
/** 1 while the run in hand is out of date. The thread, which is too busy for messages, looks at it. */
const overtaken = new Int32Array(new SharedArrayBuffer(4));
const thread = new Worker(join(__dirname, 'worker.js'), {
  workerData: overtaken,
  resourceLimits: { maxOldGenerationSizeMb: megabytes },
});
let watch: NodeJS.Timeout | undefined;

function send(answer: Answer): void {
  if (answer.type !== 'progress') clearInterval(watch);
  process.send?.(answer);
}

process.on('message', (message: ToSupervisor) => {
  Atomics.store(overtaken, 0, Number(message.type === 'overtake'));
  if (message.type === 'overtake') return;
  // Columns are typed arrays, which the heap's limit does not count.
  watch = setInterval(
    () => process.memoryUsage.rss() > megabytes * 2 ** 20 && send(outOfMemory(megabytes)),
    WATCH_MILLISECONDS,
  );
  thread.postMessage(message);
});
process.on('disconnect', () => process.exit());
thread.on('message', send);
thread.on('error', (error: NodeJS.ErrnoException) =>
  send(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? outOfMemory(megabytes) : failureOf(error)),
);
thread.on('exit', (code) => send(crashed(`exit code ${code}`)));
