import type { CLASSIFIER_OPTIONS } from './analyses/classifiers/options';
import type { COMBINE_OPTIONS } from './analyses/combine/options';
import type { EFFECT_OPTIONS } from './analyses/effect/options';
import type { Given } from './analyses/options';
import type { PLAN_OPTIONS } from './analyses/plan/options';
import type { RANK_OPTIONS } from './analyses/rank/options';
import type { Loss, OwnEstimator } from './analyses/regress/families';
import type { REGRESS_OPTIONS } from './analyses/regress/options';
import type { COMPARE_OPTIONS } from './analyses/scores/options';
import { Session } from './analyses/session';
import type { TRAIN_OPTIONS } from './analyses/train/options';
import type { SQL_OPTIONS } from './analyses/warehouse/options';
import { writeSql } from './analyses/warehouse/sql';
import type { ProgressListener } from './report/progress';
import type { Report } from './report/report';

export type { Loss, OwnEstimator };
export { InputError } from './report/input-error';
export type { ProgressListener } from './report/progress';
export { render, type Format } from './report/render';
export type * from './report/report';

/** An analysis, its files, folders or recipe, and the command line's flags in camelCase. */
export type Request =
  | ({ analysis: 'plan'; inputs?: readonly string[] } & Given<typeof PLAN_OPTIONS>)
  | ({ inputs: readonly string[] } & (
      | ({ analysis: 'score' | 'compare' | 'report' } & Given<typeof COMPARE_OPTIONS>)
      | ({ analysis: 'rank' | 'report' } & Given<typeof RANK_OPTIONS>)
      | ({ analysis: 'classifiers' | 'report' } & Given<typeof CLASSIFIER_OPTIONS>)
      | ({ analysis: 'regress'; loss?: Loss; estimator?: OwnEstimator } & Omit<
          Given<typeof REGRESS_OPTIONS>,
          'loss' | 'estimator'
        >)
      | ({ analysis: 'effect' } & Given<typeof EFFECT_OPTIONS>)
      | ({ analysis: 'train' } & Given<typeof TRAIN_OPTIONS>)
      | ({ analysis: 'combine' | 'report' } & Given<typeof COMBINE_OPTIONS>)
    ));

/** The query that reduces a table in a warehouse to what `combine` reads. It takes the flags of `evalbars sql`. */
export function sql(request: Given<typeof SQL_OPTIONS> & { table: string }): string {
  return writeSql(request);
}

/** Reads the inputs and answers one question. Rejects with an `InputError` if the files or options are at fault. */
export function analyze(request: Request, onProgress?: ProgressListener): Promise<Report> {
  return new Session().run(request, onProgress);
}
