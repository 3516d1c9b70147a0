// The benchmarks of docs/speed.md. Name groups to run only those: `npm run bench -- scores`.
import { cpus } from 'node:os';
import { runScript } from '../../scripts/project';
import { isHeadless } from '../vscode/run-host';
import { measureAnalyses } from './analyses';
import { measureEditor } from './editor';
import { measureLargeScores } from './large-scores';
import { checked, scratch } from './measure';

const GROUPS: Record<string, () => void | Promise<void>> = {
  scores: measureLargeScores,
  analyses: measureAnalyses,
  async editor() {
    if (!isHeadless) return console.log('The editor is measured only on Linux with no display.');
    for (const { name, value, unit, limit } of await measureEditor(scratch))
      console.log(`${name}: ${checked(value, unit, limit)}`);
  },
};

runScript(async () => {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
  const unknown = names.find((name) => !Object.hasOwn(GROUPS, name));
  if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(GROUPS).join(', ')}.`);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
  for (const name of names) await GROUPS[name]();
});
