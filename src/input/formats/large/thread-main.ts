// The second thread. Its cells' memory moves to the first without being copied.
import { parentPort, workerData } from 'node:worker_threads';
import { readStretch, type StretchJob } from './stretch';

const stretch = readStretch(workerData as StretchJob);
const arrays = stretch.columns.flatMap((part) =>
  'codes' in part ? [part.codes, part.known.bytes, part.known.ends, part.uncoded?.bytes, part.uncoded?.ends] : [],
);
parentPort?.postMessage(
  stretch,
  arrays.flatMap((array) => (array ? (array.buffer as ArrayBuffer) : [])),
);
