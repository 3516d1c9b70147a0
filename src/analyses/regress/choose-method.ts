import { isEquation } from '../../estimators/regression/equation';
import { hasUnequalChances } from '../../estimators/regression/problem';
import type { Encoded } from './encode';
import type { Model } from './families';
import type { Frame } from './frame';
import type { RegressMethod } from './options';

/** The method that suits the data, and why in a clause. */
export function chooseMethod(
  frame: Frame,
  { problem }: Encoded,
  { estimator, family }: Model,
): [RegressMethod, string] {
  const { labelled, proxy, judges, strata, propensities } = problem;
  if (!labelled.includes(1)) return ['judge-only', 'there are no human labels'];
  if (frame.responses.length > 0) return ['d2s3', 'several means are wanted together'];
  if (!labelled.includes(0)) return ['classical', 'every row has a score'];
  const isSmooth = isEquation(estimator);
  const lacking = frame.drivers.find(({ partial, standIn }) => partial && !standIn);
  if (lacking)
    return isSmooth
      ? ['gec', `only some rows have "${lacking.name}"`]
      : ['classical', `nothing stands in for "${lacking.name}"`];
  const guessed = frame.drivers.find(({ standIn }) => standIn);
  if (guessed && proxy) return ['ptd', `a judge stands in for "${guessed.name}" where people did not give it`];
  const knowsMore = frame.auxiliary.length > 0;
  if (
    isSmooth &&
    knowsMore &&
    !hasUnequalChances(problem) &&
    frame.auxiliary.some(({ name }) => !frame.columns.judge?.includes(name))
  )
    return ['d2s3', 'further columns were named, which may have decided what was labelled'];
  if (isSmooth && knowsMore) return ['gai', "there is more to learn from than scores on the labels' scale"];
  if (!proxy || judges.length === 0) return ['classical', 'no judge scored the other rows'];
  if (!isSmooth) {
    const isPlain = family === 'lasso' || (!hasUnequalChances(problem) && family !== 'quantile');
    return [isPlain ? 'psps' : 'ptd', 'it can correct any kind of fit, and ppi++ cannot correct this one'];
  }
  if (strata) return ['stratified', 'the labels were drawn within groups'];
  return [
    'ppi++',
    `a judge scored every row, and ${propensities ? "the labels' chances are known" : 'the labels are taken to be a random sample'}`,
  ];
}
