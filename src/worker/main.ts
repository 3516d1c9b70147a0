// The thread that does a worker's jobs, one at a time.
import { parentPort, workerData } from 'node:worker_threads';
import { sampleColumns } from '../analyses/detect';
import { saveExport } from '../analyses/saving';
import { Session } from '../analyses/session';
import { InputError } from '../report/input-error';
import type { ProgressListener } from '../report/progress';
import type { PanelRequest } from '../report/protocol';
import { render } from '../report/render';
import { failureOf } from './failures';
import { deflated, pack, unpack } from './packing';
import type { Answer, Job } from './protocol';

const PROGRESS_MILLISECONDS = 100;
const session = new Session(true);
const overtaken = workerData as Int32Array;
const send = (answer: Answer) => parentPort?.postMessage(answer);

async function run({ analysis: asked, inputs: paths, options }: PanelRequest): Promise<Answer> {
  let last = Date.now();
  const onProgress: ProgressListener = (progress) => {
    // Reading goes on regardless, since the next run needs the same tables.
    if (progress.stage === 'analysing' && Atomics.load(overtaken, 0) === 1)
      throw new InputError('A newer run took over.');
    if (Date.now() - last < PROGRESS_MILLISECONDS) return;
    last = Date.now();
    send({ type: 'progress', ...progress });
  };
  try {
    const report = await session.run({ ...options, analysis: asked, inputs: paths }, onProgress);
    const { analysis, inputs, labelFile, labelLogs, notices, counts, methods, plan, draw } = report;
    const brief = { analysis, inputs, labelFile, labelLogs, notices, counts, methods, plan, draw };
    return { type: 'report', ...pack(report), brief, keys: Object.keys(report) };
  } catch (error) {
    const columns = session.summaries().flatMap((summary) => summary.columns);
    return { ...failureOf(error), analysis: session.chosen, columns };
  }
}

async function answer(job: Job): Promise<Answer> {
  if (job.type === 'run') return run(job.request);
  if (job.type === 'sampleColumns') return { type: 'done', value: await sampleColumns(job.path) };
  const report = unpack(job.packed);
  const text = render(report, job.format);
  return { type: 'done', value: job.path === undefined ? deflated(text) : await saveExport(report, job.path, text) };
}

parentPort?.on('message', (job: Job) => void answer(job).catch(failureOf).then(send));
