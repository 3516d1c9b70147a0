// Whether the options asked for can be carried out on these data.
import { withoutNone } from '../../input/columns';
import type { Dataset, Measure } from '../../input/dataset';
import { InputError } from '../../report/input-error';
import { TEXTBOOK_WARNING } from '../common-options';
import type { Notices } from '../notices';
import { isRebias } from '../rebiasing/methods';
import { isShared } from '../regress/methods/options';
import { isCollab } from './methods';
import type { Settings } from './options';

export function hasCovariates({ covariates }: Settings): boolean {
  return withoutNone(covariates).length > 0;
}

export function checkSettings(
  { columns, propensities }: Dataset,
  { labels, judges }: Measure,
  settings: Settings,
  notices: Notices,
): void {
  for (const method of settings.method ?? []) {
    if ((isCollab(method) || isRebias(method)) && settings.quantile !== undefined)
      throw new InputError(`The method ${method} estimates means only. Leave out --quantile, or use the method auto.`);
    if (isCollab(method) && (judges.length > 0 || propensities)) {
      throw new InputError(
        `The method ${method} is for plain scores, with no judge or label chances. Name the scores with --metric, or use the method auto.`,
      );
    }
    if (method !== 'auto' && method !== 'judge-only' && !labels) {
      throw new InputError(
        `The method ${method} needs human labels, and there are none. Name their column with --gold, or use the method auto.`,
      );
    }
    if (
      method !== 'auto' &&
      method !== 'classical' &&
      !isCollab(method) &&
      judges.length === 0 &&
      !(isShared(method) && hasCovariates(settings)) &&
      !(method === 'stratified' && columns.strata)
    ) {
      throw new InputError(
        `The method ${method} needs a judge's scores, and there are none. Name their column with --judge, or use the method auto.`,
      );
    }
  }
  if (
    settings.textbook &&
    settings.quantile !== undefined &&
    (columns.weight ?? columns.cluster ?? columns.strata ?? propensities)
  ) {
    throw new InputError(
      'The published quantile formulas take no weights, clusters, strata or label chances. Leave out --textbook.',
    );
  }
  if (settings.textbook) notices.add('warning', 'textbook', TEXTBOOK_WARNING);
}
