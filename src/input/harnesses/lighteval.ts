// The details files of Hugging Face's lighteval.
import { resolve, sep } from 'node:path';
import { stemOfPath } from '../file-names';
import { entriesOf, get, has, listOf, numberOf, textOf, type JsonObject } from '../json-values';
import { digestOf } from '../long-cells';
import { alternativesOf, choiceOf } from './messages';
import { folderOf, RunBuilder, type RecordFormat, type Texts } from './run-builder';

const TIME = /_?(\d{4}-\d\d-\d\dT[\d.:-]+)$/;

const LAYOUTS = [
  { marks: ['doc', 'metric', 'model_response'], answers: ['model_response'] },
  { marks: ['__doc__', '__metric__', '__model_response__'], answers: ['__model_response__'] },
  { marks: ['example', 'metrics', 'full_prompt'], answers: ['predictions', 'choices', 'gold', 'gold_index'] },
];

/** The columns that are worth reading, for scores and for answers. Undefined if the file is not lighteval's. */
export function lightevalColumns(names: string[]): { scores: string[]; answers: string[] } | undefined {
  const layout = LAYOUTS.find(({ marks }) => marks.every((name) => names.includes(name)));
  return layout && { scores: layout.marks.slice(0, 2), answers: layout.answers.filter((name) => names.includes(name)) };
}

/** Whether a nested field is one of a response's tokens, logits and the like, which dwarf its text. */
export function isResponseDetail([column, field]: string[]): boolean {
  return /^_*model_response_*$/.test(column) && field !== undefined && !['text', 'logprobs'].includes(field);
}

function textsOf(record: JsonObject, query: string): Texts {
  const doc = record.doc ?? record.__doc__ ?? record;
  const output = record.model_response ?? record.__model_response__;
  const choices = listOf(get(doc, 'choices')).map(textOf);
  const golds = [get(doc, 'gold_index')].flat().flatMap((index) => choices[numberOf(index)] ?? []);
  const reference = alternativesOf(golds.length > 0 ? golds : listOf(record.gold).flat());
  const [generated] = listOf(get(output, 'text') ?? record.predictions).flat();
  if (typeof generated === 'string') return { text: query, response: generated, reference };
  const likelihoods = listOf(get(output, 'logprobs') ?? record.predictions).map((own) => numberOf([own].flat()[0]));
  return { ...(choices.length > 1 ? choiceOf(query, choices, likelihoods) : { text: query }), reference };
}

/** Some versions write the metrics as the text of a Python dictionary. */
function metricsOf(value: unknown): [string, unknown][] {
  if (typeof value !== 'string') return entriesOf(value);
  const pairs = [...value.matchAll(/['"]([^'"]+)['"]: (?:np\.\w+\()?(-?[\d.e-]+|True|False|nan)/g)];
  return pairs.map(([, name, score]) => [name, score === 'True' || (score !== 'False' && numberOf(score))]);
}

export const lighteval: RecordFormat = {
  matches: (record) => lightevalColumns(Object.keys(record)) !== undefined,
  collect(source) {
    const run = new RunBuilder(source);
    return {
      add(record, line) {
        const doc = record.doc ?? record.__doc__;
        const text = textOf(has(doc, 'query') ? get(doc, 'query') : (doc ?? record.example));
        const scores = metricsOf(record.metric ?? record.__metric__ ?? record.metrics).flatMap(([name, value]) => {
          if (typeof value !== 'object' || value === null) return [[name, numberOf(value)] as const];
          run.corpusMetrics.add(name);
          return [];
        });
        run.add(
          {
            item: textOf(get(doc, 'id')) || text,
            variant: digestOf(textOf([text, get(doc, 'choices')])),
            ...textsOf(record, text),
            scores,
          },
          line,
        );
      },
      finish() {
        const folders = resolve(source.path).split(sep).slice(0, -1);
        const dated = TIME.test(folders.at(-1) ?? '');
        const named = dated ? folders.slice(0, -1) : folders;
        const model = named.includes('details')
          ? named.slice(named.lastIndexOf('details') + 1).join('/')
          : named.at(-1);
        const task = stemOfPath(source.path)
          .replace(TIME, '')
          .replace(/^details_/, '');
        return run.finish({
          format: 'lighteval',
          label: 'lighteval',
          model,
          task,
          idsRestart: true,
          run: folderOf(source.path),
        });
      },
    };
  },
};
