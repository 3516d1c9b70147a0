// npm run validate                  runs every section, on every core
// npm run validate -- grid votes    runs those, one after the other
// npm run validate -- --missing     runs those that have no stored result
// npm run validate -- --jobs 1      runs that many sections at a time
// npm run validate -- --page        runs none
// Each stores its results, draws docs/evidence.md from all that are stored, and fails if a line that it ran missed.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { hasShared } from '../support/shared';
import { shown } from './page/markdown';
import { generatedFiles } from './page/page';
import { storedResult, storeResult } from './results';
import type { Line } from './section';
import { SECTIONS } from './sections';

/** Gives whether no line missed its target. */
async function measure(name: string): Promise<boolean> {
  const section = SECTIONS[name];
  const reason = section.onPublicData && !hasShared ? '../shared/data is not there' : section.skip?.();
  if (reason) {
    console.log(`${name}: skipped, and its stored result is kept: ${reason}`);
    return true;
  }
  const lines: Line[] = [];
  for await (const line of section.lines()) {
    lines.push(line);
    console.log(`${name}: ${line.name}: ${line.figures.map(shown).join(', ')}${line.met === false ? ' MISS' : ''}`);
  }
  await storeResult(name, section, lines);
  const { user, system } = process.cpuUsage();
  console.log(`${name}: stored, after ${Math.round((user + system) / 1e6)} s of CPU`);
  return lines.every(({ met }) => met !== false);
}

/** Each section has a process of its own. Gives the names of those that missed or broke. */
async function measureAll(names: string[], jobs: number): Promise<string[]> {
  const [waiting, failed] = [[...names], [] as string[]];
  const work = async () => {
    for (let name = waiting.shift(); name; name = waiting.shift()) {
      const [status] = await once(fork(process.argv[1], ['--child', name]), 'exit');
      if (status !== 0) failed.push(name);
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));
  return failed;
}

async function main(): Promise<boolean> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      jobs: { type: 'string' },
      page: { type: 'boolean' },
      missing: { type: 'boolean' },
      child: { type: 'string' },
    },
  });
  if (values.child) return measure(values.child);

  const known = Object.keys(SECTIONS);
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no section "${unknown}". Choose from: ${known.join(', ')}.`);
  const jobs = Number(values.jobs ?? (positionals.length > 0 ? 1 : availableParallelism()));
  if (!Number.isInteger(jobs) || jobs < 1) throw new Error('--jobs takes a whole number, from 1 up.');

  const asked = positionals.length > 0 ? positionals : known;
  const wanted = asked.filter((name) => !values.page && !(values.missing && storedResult(name, SECTIONS[name])));
  const failed = await measureAll(wanted, jobs);
  for (const [path, text] of Object.entries(await generatedFiles())) writeFileSync(path, text);
  if (failed.length > 0) console.log(`Missed a target, or broke: ${failed.join(', ')}`);
  return failed.length === 0;
}

void main().then((isMet) => (process.exitCode = isMet ? 0 : 1));
