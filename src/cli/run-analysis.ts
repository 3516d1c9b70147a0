// Runs an analysis, and sends its report where the flags say.
import { resolve } from 'node:path';
import { flagOf, type Options } from '../analyses/options';
import { saveExport } from '../analyses/saving';
import { Session } from '../analyses/session';
import { InputError } from '../report/input-error';
import { printable } from '../report/printable';
import { formatFor, render, type Format } from '../report/render';
import { withEnding } from '../report/result-files';
import { showProgress } from './progress';

const GATE_FAILED = 1;

type Given = Record<string, unknown>;

interface Destination {
  format: Format;
  /** Absent for standard output. */
  out?: string;
}

/** Two analyses make a table besides their report. CSV then means that table. */
function routeTables(inputs: string[], given: Given, to: Destination): [Given, Destination] {
  const isCsv = to.format === 'csv';
  // A draw is then a labels file of its own, and the one beside the results is left alone.
  if ('budget' in given && isCsv) return [{ ...given, dryRun: true }, to];
  if (!('apply' in given) || 'scored' in given) return [given, to];
  return isCsv && to.out !== undefined
    ? [{ ...given, scored: to.out }, { format: 'text' }]
    : [{ ...given, scored: withEnding(inputs[0], '.scored.csv') }, to];
}

/** Said before the analysis runs, since that may write the other file. */
function checkOut(out: string, options: Options, given: Given): void {
  for (const [name, { kind }] of Object.entries(options)) {
    const path = given[name];
    if ((kind === 'file' || kind === 'output') && typeof path === 'string' && resolve(path) === resolve(out))
      throw new InputError(`--out and ${flagOf(name)} both name ${out}. Choose another name for the report.`);
  }
}

export async function runAnalysis(
  analysis: string,
  options: Options,
  inputs: string[],
  { format: asked, out: named, ...flags }: Partial<Destination>,
): Promise<void> {
  const [given, { format, out }] = routeTables(inputs, flags, { format: asked ?? formatFor(named ?? ''), out: named });
  if (out !== undefined) checkOut(out, options, given);
  const progress = showProgress();
  const report = await new Session().run({ analysis, inputs, ...given }, progress.update).finally(progress.clear);
  if (out === undefined) process.stdout.write(render(report, format));
  else await saveExport(report, out, render(report, format));
  if (report.gate?.passed === false) process.exitCode = GATE_FAILED;
  // The reason for an exit status belongs in a build's log, wherever the report went.
  if (report.gate && (out !== undefined || format !== 'text')) console.error(printable(report.verdict[0]));
}
