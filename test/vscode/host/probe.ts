// Runs inside a real extension host for the benchmark, and answers whoever connects to its socket.
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export interface HostState {
  /** The event loop's longest delay since the last answer, in milliseconds. */
  stall: number;
  /** The most that its thread computed between two turns of the loop. A busy machine does not inflate this. */
  work: number;
  /** What is alive after a garbage collection. */
  megabytes: number;
}

export function run(): Promise<void> {
  const path = process.env.EVALBARS_PROBE!;
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  const { threadCpuUsage } = process as unknown as { threadCpuUsage(): NodeJS.CpuUsage };
  let [used, most] = [Infinity, 0];
  setInterval(() => {
    const { user, system } = threadCpuUsage();
    [used, most] = [user + system, Math.max(most, user + system - used)];
  }, 2);
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  rmSync(path, { force: true });
  createServer(async (socket) => {
    const [stall, work] = [delays.max / 1e6, most / 1000];
    // Buffers are freed a turn after the collection that finds them dead.
    for (let round = 0; round < 2; round++) {
      collect();
      await setTimeout(50);
    }
    delays.reset();
    most = 0;
    const { heapUsed, external } = process.memoryUsage();
    socket.end(JSON.stringify({ stall, work, megabytes: (heapUsed + external) / 1e6 } satisfies HostState));
  }).listen(path);
  return new Promise(() => {});
}
