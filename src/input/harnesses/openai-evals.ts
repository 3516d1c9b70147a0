// The event logs of OpenAI's evals.
import { InputError } from '../../report/input-error';
import { entriesOf, get, has, listOf, numberOf, textOf } from '../json-values';
import { HeldTexts } from './held-texts';
import { alternativesOf, promptOf } from './messages';
import { RunBuilder, type RecordFormat } from './run-builder';

const modelOf = (spec: unknown) => textOf(listOf(get(spec, 'completion_fns'))[0] ?? get(spec, 'model_name'));
const runOf = (spec: unknown) => textOf([modelOf(spec), get(spec, 'eval_name')]);

export const openAiEvals: RecordFormat = {
  matches: (record) =>
    has(record.spec, 'eval_name') ||
    has(record, 'final_report') ||
    has(record, 'run_id', 'event_id', 'sample_id', 'type'),
  collect(source) {
    const [run, texts] = [new RunBuilder(source), new HeldTexts(source)];
    const samples = new Map<
      string,
      { samplings: number; errored?: boolean; scores: (readonly [string, number])[]; line: number }
    >();
    let spec: unknown;
    return {
      add(event, line) {
        spec ??= event.spec;
        if (event.spec && runOf(event.spec) !== runOf(spec))
          throw new InputError(
            `${source.path}, line ${line}: another run starts here. Give each run's log as its own file.`,
          );
        const id = textOf(event.sample_id);
        if (id === '') return;
        const sample = samples.get(id) ?? { samplings: 0, scores: [], line };
        samples.set(id, sample);
        // Later samplings are a grader's.
        if (event.type === 'sampling' && ++sample.samplings === 1) {
          const [sampled] = [get(event, 'data', 'sampled')].flat();
          texts.set(id, { text: promptOf(get(event, 'data', 'prompt')), response: textOf(sampled) });
        }
        if (event.type === 'match' && sample.scores.length === 0)
          texts.set(id, { reference: alternativesOf(get(event, 'data', 'expected')) });
        if (event.type === 'error') sample.errored = true;
        if (event.type === 'match') sample.scores.push(['accuracy', numberOf(get(event, 'data', 'correct'))]);
        if (event.type !== 'metrics') return;
        // A grader that was handed a ready answer did the only sampling.
        if (has(event.data, 'choice') && sample.samplings === 1) texts.set(id, { response: '' });
        const figures = entriesOf(event.data).filter(
          ([, value]) => value === null || typeof value === 'number' || typeof value === 'boolean',
        );
        sample.scores.push(...figures.map(([name, value]) => [name, numberOf(value)] as const));
      },
      finish() {
        const names = [...new Set([...samples.values()].flatMap(({ scores }) => scores.map(([name]) => name)))];
        for (const [item, { scores, line, errored }] of samples) {
          // A sample can be matched several times, as when it has several questions.
          const averaged = names.map((name) => {
            const own = scores.filter(([other, score]) => other === name && !Number.isNaN(score));
            return [name, own.reduce((total, [, score]) => total + score, 0) / own.length] as const;
          });
          run.add({ ...texts.get(item), item, errored, scores: averaged }, line);
        }
        return run.finish({
          format: 'openai-evals',
          label: 'OpenAI evals',
          model: modelOf(spec),
          task: textOf(get(spec, 'eval_name')),
          errorRule: 'drop',
        });
      },
    };
  },
};
