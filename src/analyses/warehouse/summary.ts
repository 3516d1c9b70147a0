// What can and cannot be asked of a warehouse's summary.
import { holdsAggregates } from '../../input/aggregate-file';
import { readAggregates } from '../../input/aggregates';
import type { Dataset } from '../../input/dataset';
import { InputError } from '../../report/input-error';
import type { Inputs } from '../datasets';
import { flagOf } from '../options';
import type { Settings } from '../scores/options';
import { METHODS_FROM_SUMS, NOT_SUMMED } from './options';

const ROLES = ['model', 'item', 'gold', 'judge', 'metric'] as const;
const NEED_ROWS = [...NOT_SUMMED, 'changes', 'passAt', 'map'] as const;

export function needsRows(what: string, path: string): never {
  throw new InputError(
    `${what} needs every row, and ${path} holds sums of them. Export the rows, or a random sample of the items.`,
  );
}

export function summaryDataset({ tables, labels, logs }: Inputs, settings: Settings): Dataset {
  const { path } = (tables.find(holdsAggregates) ?? tables[0]).summary;
  if (tables.length > 1)
    throw new InputError(`${path} is a warehouse's summary, which is read by itself. Give it alone.`);
  if (labels || logs.length > 0)
    throw new InputError(
      `Labels cannot be joined to the sums in ${path}. Join them in the warehouse, and pass --labels none.`,
    );
  const dataset = readAggregates(tables[0]);
  const changed = ROLES.find(
    (role) => settings[role]?.length && String(settings[role]) !== String(dataset.columns[role] ?? 'none'),
  );
  if (changed)
    throw new InputError(
      `The query settled which columns ${path} sums. Give ${flagOf(changed)} to evalbars sql, and run it again.`,
    );
  const option = NEED_ROWS.find((name) => !['', 'none'].includes(String(settings[name] ?? '')));
  if (option === 'by') throw new InputError(`${path} holds no slices. Write a query for each, with --where.`);
  if (option) needsRows(flagOf(option), path);
  const method = settings.method?.find((own) => !METHODS_FROM_SUMS.includes(own));
  if (method) needsRows(`The method ${method}`, path);
  return dataset;
}
