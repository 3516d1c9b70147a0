// Logs of the UK AI Security Institute's Inspect, as JSON or as an .eval archive.
import { atLeastOnce, everyTime } from '../../numeric/draws';
import { mean, median, present } from '../../numeric/moments';
import { counted } from '../../report/numbers';
import { JsonScanner, type JsonPath, type JsonVisitor } from '../formats/json-scanner';
import type { Archive } from '../formats/zip';
import { entriesOf, flatten, get, has, isObject, listOf, numberOf, textOf, type JsonObject } from '../json-values';
import { shorten } from '../long-cells';
import type { Source } from '../source';
import type { Table } from '../table';
import { HeldTexts } from './held-texts';
import { alternativesOf, contentOf, promptOf, withOptions } from './messages';
import { RunBuilder, type Answer, type Collector, type RecordFormat, type Texts } from './run-builder';

const GRADES = new Map(Object.entries({ C: 1, P: 0.5, I: 0, N: 0, yes: 1, true: 1, no: 0, false: 0 }));
const SAMPLE_MEMBER = /^samples\/(.+_epoch_\d+\.json|.+_epoch_\d+\/sample\.json)$/;

const KEPT = /^(id|epoch|input|choices|target|scores|score|error|metadata|output\.choices\.0\.message)$/;
const ENTERED = /^(|output|output\.choices|output\.choices\.0)$/;

/** Passes over the parts of a sample that can run to gigabytes, and hold neither its score nor its answer. */
export function routeInSample(path: JsonPath): ReturnType<JsonVisitor['route']> {
  const place = path.join('.');
  return KEPT.test(place) ? 'whole' : ENTERED.test(place) ? 'enter' : 'skip';
}

const keyOf = (sample: unknown) => JSON.stringify([get(sample, 'id'), get(sample, 'epoch')]);

function textsOf(sample: unknown): Texts {
  const [choice] = listOf(get(sample, 'output', 'choices'));
  return {
    text: withOptions(promptOf(get(sample, 'input')), listOf(get(sample, 'choices')).map(textOf)),
    response: textOf(get(sample, 'output', 'completion')) || contentOf(get(choice, 'message', 'content')),
    reference: alternativesOf(get(sample, 'target')),
  };
}

export function isInspectLog(head: unknown): boolean {
  return has(get(head, 'eval'), 'task', 'model');
}

/** Undefined for a reducer that we do not know. */
function reducerOf(name: string): ((scores: Float64Array) => number) | undefined {
  const k = Number(/_(\d+)$/.exec(name)?.[1]);
  const passes = (scores: Float64Array) => scores.filter((score) => score >= 1).length;
  const tally = (scores: Float64Array, value: number) => scores.filter((score) => score === value).length;
  if (name === 'max') return (scores) => Math.max(...scores);
  if (name === 'median') return median;
  if (name === 'mode')
    return (scores) => scores.reduce((best, score) => (tally(scores, score) > tally(scores, best) ? score : best));
  if (/^at_least_\d+$/.test(name)) return (scores) => Number(passes(scores) >= k);
  if (/^pass_at_\d+$/.test(name)) return (scores) => atLeastOnce(passes(scores), scores.length, k);
  if (/^pass_k_\d+$/.test(name)) return (scores) => everyTime(passes(scores), scores.length, k);
  return name === 'mean' ? mean : undefined;
}

function collectSamples(source: Source, format: string, texts = new HeldTexts(source)): Collector {
  const run = new RunBuilder(source);
  // A sample that was run again is written again, and the last one counts.
  const samples = new Map<string, Answer & { scores: Map<string, number>; key: string; line: number }>();
  const gradeOf = (value: unknown, line: number) => {
    if (typeof value !== 'string' || value === 'NaN') return numberOf(value);
    const grade = GRADES.get(value) ?? GRADES.get(value.toLowerCase()) ?? numberOf(value);
    if (Number.isNaN(grade))
      run.note('warning', 'unknown-grade', 'held a grade that is no number, which counts as 0, as in Inspect.', line);
    return grade || 0;
  };
  return {
    add(sample, line) {
      const given =
        has(sample, 'score') && !get(sample, 'scores') ? [['score', sample.score] as const] : entriesOf(sample.scores);
      const scores = given.flatMap(([scorer, score]) => {
        const value = get(score, 'value');
        const parts = isObject(value)
          ? flatten(value, `${scorer}.`)
          : Array.isArray(value)
            ? value.map((part, k) => [`${scorer}.${k}`, part] as const)
            : [[scorer, value] as const];
        return parts.map(([name, part]) => [name, gradeOf(part, line)] as const);
      });
      const extras = entriesOf(sample.metadata).flatMap(([key, value]) =>
        typeof value === 'object' ? [] : [[`metadata.${key}`, shorten(textOf(value))] as const],
      );
      const key = keyOf(sample);
      texts.set(key, textsOf(sample));
      samples.set(key, { item: sample.id, errored: Boolean(sample.error), extras, scores: new Map(scores), key, line });
    },
    finish(head) {
      const all = [...samples.values()];
      const names = [...new Set(all.flatMap(({ scores }) => [...scores.keys()]))];
      const [reducer = 'mean'] = listOf(get(head, 'eval', 'config', 'epochs_reducer')).map(textOf);
      const reduce = reducer === 'mean' ? undefined : reducerOf(reducer);
      if (reducer !== 'mean')
        run.say(
          reduce ? 'info' : 'warning',
          'epoch-reducer',
          `its epochs are reduced by "${reducer}"${reduce ? ', as here' : ', which is unknown here, so they are averaged'}.`,
        );
      const epochs = new Map<string, typeof all>();
      for (const sample of reduce ? all : [])
        epochs.set(textOf(sample.item), [...(epochs.get(textOf(sample.item)) ?? []), sample]);
      for (const sample of all) {
        const own = names.map((name) => [name, sample.scores.get(name) ?? NaN] as const);
        const reduced = names.map((name) => {
          const scores = present(
            Float64Array.from(epochs.get(textOf(sample.item)) ?? [], (epoch) => epoch.scores.get(name) ?? NaN),
          );
          return [name, reduce && scores.length > 0 ? reduce(scores) : NaN] as const;
        });
        run.add(
          {
            ...sample,
            ...texts.get(sample.key),
            scores: reduce
              ? [...reduced, ...own.map(([name, score]) => [`${name} (each epoch)`, score] as const)]
              : own,
          },
          sample.line,
        );
      }
      const status = textOf(get(head, 'status')) || 'started';
      if (status !== 'success')
        run.say(
          'warning',
          'unfinished-run',
          `the run's status is "${status}". The samples that finished may not be typical.`,
        );
      const [model, task] = ['model', 'task'].map((key) => textOf(get(head, 'eval', key)));
      const grader = textOf(get(head, 'eval', 'model_roles', 'grader', 'model'));
      // Inspect's graders use the model under test unless they are given another.
      const gradesItself =
        names.some((name) => name.startsWith('model_graded')) &&
        listOf(get(head, 'eval', 'scorers')).some(
          (scorer) => has(scorer, 'options') && !get(scorer, 'options', 'model'),
        );
      const judges = grader ? [grader] : gradesItself && has(get(head, 'eval'), 'model_roles') ? [model] : [];
      return run.finish({ format, label: 'Inspect', model, task, judges, idsRestart: true, errorRule: 'drop' });
    },
  };
}

export const inspectJson: RecordFormat = {
  matches: (sample) => has(sample, 'id', 'epoch', 'input', 'target'),
  collect: (source) => collectSamples(source, 'inspect-json'),
};

export function isInspectArchive({ names }: Archive): boolean {
  return names.includes('header.json') || names.includes('_journal/start.json');
}

/** Reads a member until it ends, or until `isEnough`. */
async function scan(archive: Archive, member: string, { path }: Source, visitor: JsonVisitor, isEnough = () => false) {
  const scanner = new JsonScanner(`${path} (${member})`, visitor);
  for await (const text of archive.text(member)) {
    scanner.push(text);
    if (isEnough()) return;
  }
  scanner.end();
}

/** A sample as far as its output. The events, which are most of it, come later and are not unpacked. */
async function readOpening(archive: Archive, member: string, source: Source): Promise<JsonObject> {
  const fields = new Map<unknown, unknown>();
  const value = (path: JsonPath, found: unknown) => path.length === 1 && (fields.set(path[0], found), true);
  const isEnough = () => ['id', 'epoch', 'input', 'target', 'output'].every((key) => fields.has(key));
  await scan(archive, member, source, { route: routeInSample, value }, isEnough);
  return Object.fromEntries(fields) as JsonObject;
}

/** Takes the scores from the summaries, which are far smaller than the samples. An unfinished run has only the samples. */
export async function readInspectArchive(archive: Archive, source: Source): Promise<Table> {
  const read = (member: string, depth: number, route: JsonVisitor['route'], take: (value: unknown) => void) =>
    scan(archive, member, source, { route, value: (path, found) => path.length === depth && (take(found), true) });
  let head: unknown;
  await read(
    archive.names.includes('header.json') ? 'header.json' : '_journal/start.json',
    0,
    () => 'whole',
    (value) => (head = value),
  );
  const texts = new HeldTexts(source);
  const collector = collectSamples(source, 'inspect-eval', texts);
  let count = 0;
  const take = (sample: unknown) => isObject(sample) && collector.add(sample, ++count);
  if (archive.names.includes('summaries.json'))
    await read('summaries.json', 1, (path) => (path.length === 0 ? 'enter' : 'whole'), take);
  const isSummarised = count > 0;
  const members = archive.names.filter((name) => SAMPLE_MEMBER.test(name));
  let unread = 0;
  for (const member of members.slice(0, source.options.sniff ? 1 : undefined)) {
    if (!isSummarised) await read(member, 0, routeInSample, take);
    // A summary has no output, and cuts a long input short.
    else
      await readOpening(archive, member, source).then(
        (sample) => texts.set(keyOf(sample), textsOf(sample)),
        () => unread++,
      );
  }
  const table = await collector.finish(head);
  const message = `${source.path}: the answers of ${counted(unread, 'sample')} could not be read. Their scores are used.`;
  if (unread > 0) table.notices.push({ level: 'info', code: 'unread-answers', message });
  return table;
}
