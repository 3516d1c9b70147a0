import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { holdsNumbers } from '../input/columns';
import { readTable } from '../input/read';
import { recognise, ROLLOUT } from '../input/recognise';
import { RECIPE_ENDING, withEnding } from '../report/result-files';
import { readRecipe } from './recipe';

const SAMPLED_VALUES = 12;

async function hasEffectRecipe(path: string): Promise<boolean> {
  const beside = withEnding(path, RECIPE_ENDING);
  if (!(await stat(beside).catch(() => undefined))?.isFile()) return false;
  const recipe = await readRecipe(beside).catch(() => undefined);
  return recipe?.analysis === 'effect' && recipe.inputs.some((input) => resolve(input) === resolve(path));
}

/** What a file holds, going by its start. Undefined if it is not evaluation results, or cannot be read. */
export async function describeFile(path: string): Promise<string | undefined> {
  const kind = await readTable(path, { sniff: true }).then(recognise, () => undefined);
  // A rollout whose change has a name of its own looks like scores. Only its recipe tells which it is.
  return kind && kind !== ROLLOUT && (await hasEffectRecipe(path)) ? `${ROLLOUT}: open its recipe` : kind;
}

export interface ColumnSample {
  name: string;
  /** The first few different cells. */
  values: string[];
  numeric: boolean;
}

/** A file's columns, going by its start. None if it cannot be read. */
export async function sampleColumns(path: string): Promise<ColumnSample[]> {
  const table = await readTable(path, { sniff: true }).catch(() => undefined);
  return (table?.columns ?? []).map((column) => ({
    name: column.name,
    values: column.distinct().filter(Boolean).slice(0, SAMPLED_VALUES),
    numeric: holdsNumbers(column),
  }));
}
