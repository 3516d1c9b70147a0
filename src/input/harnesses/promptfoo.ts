// promptfoo's JSON, JSON Lines and CSV output.
import { parseCell } from '../cells';
import { entriesOf, get, has, numberOf, textOf } from '../json-values';
import type { RowSink } from '../formats/grid';
import { digestOf } from '../long-cells';
import type { Source } from '../source';
import { answerAfterVerdict, expectedBy, readablePrompt, rendered } from './promptfoo-texts';
import { RunBuilder, type RecordFormat } from './run-builder';

const DETAILS = { label: 'promptfoo', errorRule: 'fail' } as const;
const ERROR_REASON = 2;
const LONGEST_PROMPT_LABEL = 48;

/** A system is a provider with a prompt. Each is named by as little as tells it from the others. */
class Systems {
  private readonly all = new Map<string, { provider: string; prompt: string }>();

  keyOf(provider: string, prompt: string, index: unknown): string {
    const key = digestOf(JSON.stringify([provider, index ?? prompt]));
    if (!this.all.has(key)) this.all.set(key, { provider, prompt: prompt.replace(/\s+/g, ' ') });
    return key;
  }

  names(): (key: string) => string {
    const systems = [...this.all];
    const labels = systems.map(([, { provider, prompt }]) => {
      const varies = systems.some(([, other]) => other.provider === provider && other.prompt !== prompt);
      const short = prompt.length > LONGEST_PROMPT_LABEL ? `${prompt.slice(0, LONGEST_PROMPT_LABEL - 1)}…` : prompt;
      return [provider, varies && short].filter(Boolean).join(' · ');
    });
    const names = new Map(
      systems.map(([key], s) => [
        key,
        labels.filter((label) => label === labels[s]).length > 1 ? `${labels[s]} #${key.slice(0, 4)}` : labels[s],
      ]),
    );
    return (key) => names.get(key) ?? '';
  }
}

/** A test is known by its variables, since every repeat gets an index of its own. */
function itemOf(variables: (readonly [string, unknown])[]): string {
  const own = variables
    .filter(([name]) => !name.startsWith('_') && name !== 'sessionId')
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return own.map(([name, value]) => (own.length > 1 ? `${name}=${textOf(value)}` : textOf(value))).join(', ');
}

export const promptfooJson: RecordFormat = {
  matches: (record) => has(record, 'success', 'prompt') && (has(record, 'vars') || has(record, 'testCase')),
  collect(source, container) {
    const [run, systems] = [new RunBuilder(source), new Systems()];
    return {
      add(row, line) {
        const provider = textOf(get(row, 'provider', 'label')) || textOf(get(row, 'provider', 'id') ?? row.provider);
        const prompt = textOf(
          get(row, 'prompt', 'label') ?? get(row, 'prompt', 'display') ?? get(row, 'prompt', 'raw') ?? row.prompt,
        );
        const description = textOf(get(row, 'testCase', 'description'));
        const variables = get(row, 'testCase', 'vars') ?? row.vars;
        const item = itemOf(entriesOf(variables)) || description || '(no variables)';
        const errored = has(row, 'failureReason')
          ? numberOf(row.failureReason) === ERROR_REASON
          : Boolean(row.error) && !row.gradingResult && get(row, 'response', 'output') === undefined;
        const named = entriesOf(row.namedScores).map(
          ([name, score]) => [/^(pass|score)$/.test(name) ? `named.${name}` : name, numberOf(score)] as const,
        );
        const score = has(row, 'score') || errored ? [['score', errored ? 0 : numberOf(row.score)] as const] : [];
        run.add(
          {
            model: systems.keyOf(provider, prompt, row.promptIdx),
            item,
            variant: has(row, 'testCase') ? digestOf(textOf([description, get(row, 'testCase', 'assert')])) : '',
            text: readablePrompt(textOf(get(row, 'prompt', 'raw'))),
            response: textOf(get(row, 'response', 'output')),
            reference: expectedBy(get(row, 'testCase', 'assert'), variables),
            errored,
            scores: [['pass', numberOf(row.success)], ...score, ...named],
            extras: entriesOf(get(row, 'testCase', 'metadata')).flatMap(([key, value]) =>
              typeof value === 'object' ? [] : [[`metadata.${key}`, value] as const],
            ),
          },
          line,
        );
      },
      finish: (head) =>
        run.finish({
          ...DETAILS,
          format: `promptfoo-${container}`,
          model: systems.names(),
          task: textOf(get(head, 'config', 'description')),
        }),
    };
  },
};

const VERDICT_CELL = /^\[(PASS|FAIL|ERROR)\](?:\s*\((-?[\d.]+)(?:, ([^)]*))?\))?/;
const PROMPT_HEADER = /^(\[[^\]]*\]\s|\{"raw":)/;
const GROUP_COLUMN = /^(Status|Score|Named Scores|Metric: .*|Grader Reason|Comment|Latency \(ms\))$/i;

function readHeader(header: string): { provider: string; prompt: string } {
  const [, provider, prompt] = /^\[([^\]]*)\]\s*([^]*)$/.exec(header) ?? [];
  if (provider !== undefined) return { provider, prompt };
  try {
    const parsed: unknown = JSON.parse(header);
    return {
      provider: textOf(get(parsed, 'provider')),
      prompt: textOf(get(parsed, 'label') ?? get(parsed, 'display') ?? get(parsed, 'raw') ?? header),
    };
  } catch {
    return { provider: '', prompt: header };
  }
}

/** A sink for the rows below `header`, if the table is promptfoo's. Headers repeat, so columns are read by position. */
export function promptfooCsv(header: string[], rows: string[][], source: Source): RowSink | undefined {
  const isNamed = (c: number, name: string) => header[c]?.toLowerCase() === name;
  const hasStatus = (c: number) =>
    isNamed(c + 1, 'status') &&
    isNamed(c + 2, 'score') &&
    (isNamed(c + 3, 'named scores') || header[c].startsWith('['));
  const hasVerdict = (cells: string[] | undefined, c: number) => VERDICT_CELL.test(cells?.[c] ?? '');
  // A cell of the first row may be empty, but only a header that names a prompt is sure not to be a title.
  const isOutput = (c: number) =>
    hasStatus(c) ||
    hasVerdict(rows[0], c) ||
    (PROMPT_HEADER.test(header[c]) && rows.some((cells) => hasVerdict(cells, c)));
  const outputs = [...header.keys()].filter(isOutput);
  if (outputs.length === 0) return undefined;
  const others = [...header.keys()].filter((c) => !outputs.includes(c) && !GROUP_COLUMN.test(header[c]));
  const variables = outputs[0] > 0 ? others.filter((c) => c < outputs[0]) : others;
  const [run, systems] = [new RunBuilder(source), new Systems()];
  const groups = outputs.map((output, g) => {
    const { provider, prompt } = readHeader(header[output]);
    const metrics = [...header.keys()].filter(
      (c) => c > output && c < (outputs[g + 1] ?? Infinity) && /^metric: /i.test(header[c]),
    );
    return { output, metrics, template: readablePrompt(prompt), model: systems.keyOf(provider, prompt, g) };
  });
  return {
    add(cells, line) {
      const values = variables.map((c) => [header[c], cells[c]] as const);
      const item = itemOf(values) || `row at line ${line}`;
      for (const { output, metrics, template, model } of groups) {
        const [verdict, status, score] = hasStatus(output)
          ? ['', cells[output + 1], cells[output + 2]]
          : (VERDICT_CELL.exec(cells[output] ?? '') ?? []);
        const errored = status?.toUpperCase() === 'ERROR';
        // A spreadsheet may have rewritten the cells, with decimal commas for one.
        const read = (cell = '') => {
          const value = parseCell(cell)?.value;
          if (value === undefined)
            run.note('warning', 'unreadable-cells', 'held a status or a score that could not be read.', line);
          return value ?? NaN;
        };
        const named = metrics.flatMap((c) =>
          cells[c] ? [[header[c].slice('Metric: '.length), read(cells[c])] as const] : [],
        );
        const scores = [['pass', errored ? 0 : read(status)], ['score', errored ? 0 : read(score)], ...named] as const;
        const filled = rendered(template, Object.fromEntries(values));
        const cell = cells[output] ?? '';
        const answer = verdict ? answerAfterVerdict(cell.slice(verdict.length), status === 'PASS') : cell;
        // A header may hold only the prompt's label.
        const text = filled === template ? item : filled;
        run.add({ model, item, text, response: errored ? '' : answer, errored, scores }, line);
      }
    },
    finish: () => run.finish({ ...DETAILS, format: 'promptfoo-csv', model: systems.names() }),
  };
}
