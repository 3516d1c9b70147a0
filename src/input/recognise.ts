import { counted } from '../report/numbers';
import { holdsAggregates } from './aggregate-file';
import { holdsClassifiers } from './classifiers';
import type { Column } from './column';
import { columnsHeaded, couldBeScore, headed, holdsNumbers } from './columns';
import { ragasRoles } from './harnesses/ragas';
import { GOLD, ITEM, JUDGE, MODEL, OUTCOME, SCORE, TREATMENT } from './headings';
import { holdsSummaries } from './summaries';
import type { Table } from './table';
import { guessSeats } from './votes/roles';
import { readVerdicts } from './votes/verdicts';

export const ROLLOUT = 'Rollout of a change';

/** Headers that shops, schools and garages have little use for. */
const EVALUATION_SCORE = /^(is )?(correct|accuracy|acc|pass|passed|resolved|exact match|em|f1|bleu|rouge\w*|reward)$/;
const EVALUATION_ITEM = /^(item$|question|prompt|task|example|sample|instance|problem|doc|query|test case|qid)/;
const MODEL_NAME =
  /gpt|claude|llama|gemini|gemma|mi[sx]tral|qwen|deepseek|\bo[134]\b|\bphi\b|\b\d+b\b|baseline|^model\b/i;

function within(column: Column, high: number): boolean {
  return column.numbers().values.every((value) => !(value < 0 || value > high));
}

/** Whether a column says who got a change, and none names models to rank. */
export function holdsRollout({ columns }: Table): boolean {
  return columns.some(headed(TREATMENT)) && !MODEL.some((pattern) => columns.some(headed(pattern)));
}

/** Whether a rollout can be reported with no question asked: it has two arms or a dial, and a result that is named as one. */
function isPlainRollout({ columns }: Table): boolean {
  const isChange = (column: Column) => headed(TREATMENT)(column) && (column.pool.count <= 2 || holdsNumbers(column));
  const isResult = (column: Column) => [OUTCOME, SCORE, JUDGE, GOLD].some((pattern) => headed(pattern)(column));
  return columns.some(isChange) && columns.filter(isResult).some(holdsNumbers);
}

/** What a table holds, in a few words, if it looks like evaluation results. Its first rows are enough. */
export function recognise(table: Table): string | undefined {
  const { columns, harness, questions } = table;
  if (harness) return `${harness.label} ${harness.summaryOnly ? 'summary' : 'log'}`;
  if (questions) return 'Label Studio export';
  if (holdsAggregates(table)) return "A warehouse's summary";
  if (ragasRoles(table)) return 'RAGAS scores';
  const seats = guessSeats(table);
  if (seats) {
    const holdsVotes = (column: Column) => !seats.includes(column) && readVerdicts(column, seats).readable > 0;
    return columns.some(holdsVotes) ? 'Pairwise votes' : undefined;
  }
  if (holdsSummaries(table)) return 'Summaries of estimates';
  if (holdsClassifiers(table)) return "Classifiers' probabilities";
  if (holdsRollout(table) && isPlainRollout(table)) return ROLLOUT;
  const numeric = columns.filter(couldBeScore);
  const [model, item] = [MODEL, ITEM].map((patterns) => columnsHeaded(columns, patterns).at(0));
  const hasLabels = columns.some(headed(GOLD));
  if (numeric.some(headed(JUDGE)) && (hasLabels || model || item))
    return hasLabels ? 'Judge scores and human labels' : 'Judge scores';

  const namesItems = item !== undefined && headed(EVALUATION_ITEM)(item);
  const namesModels = model !== undefined && MODEL_NAME.test(model.text(0));
  const scores = numeric.filter((column) => headed(SCORE)(column) || headed(/^human\b/)(column));
  const isPlainScore = headed(/^(scores?|human.*)$/);
  const convincing = (score: Column) =>
    namesModels ||
    (headed(EVALUATION_SCORE)(score) && (model ?? item) !== undefined) ||
    (isPlainScore(score) && (namesItems || (model !== undefined && (item !== undefined || within(score, 1))))) ||
    (namesItems && model !== undefined && within(score, 10));
  if (scores.some(convincing)) return model ? 'Scores by model' : "One model's scores";

  const others = columns.filter((column) => column !== item && !column.name.startsWith('Unnamed: '));
  const modelLike = others.filter(({ name }) => MODEL_NAME.test(name)).length > 1;
  const areScores =
    others.length > 1 &&
    others.every((column) => column.numbers().unreadable.length === 0 && within(column, modelLike ? 100 : 1));
  return !model && areScores && (namesItems || modelLike) ? `Scores of ${counted(others.length, 'model')}` : undefined;
}
