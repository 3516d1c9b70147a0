// The process that looks for result files.
import { setPriority } from 'node:os';
import type { ScanRequest, ScanUpdate } from './protocol';
import { Scanner } from './scanner';

const BATCH_MILLISECONDS = 500;
/** The editor comes first during a long walk. Much more than this would starve the walk on a busy machine. */
const NICENESS = 4;
let files: ScanUpdate['files'] = [];
let lastSent = 0;
let pending = 0;
let queue = Promise.resolve();

function send(idle: boolean): void {
  process.send?.({ files, idle } satisfies ScanUpdate);
  [files, lastSent] = [[], Date.now()];
}

const scanner = new Scanner((file) => {
  files.push(file);
  if (Date.now() - lastSent > BATCH_MILLISECONDS) send(false);
});

try {
  setPriority(NICENESS);
} catch {
  // It is lower than that already.
}
process.on('disconnect', () => process.exit());
process.on('message', (request: ScanRequest) => {
  pending++;
  queue = queue.then(() => scanner.scan(request)).then(() => send(--pending === 0));
});
