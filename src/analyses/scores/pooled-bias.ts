import { pointOnly } from '../../estimators/inference/estimate';
import { hasInterval } from '../../estimators/inference/interval';
import { poolJudges } from '../../estimators/ppi/pooled-judge';
import { moderatedGroups, publishedGroup } from '../../estimators/rebias/from-labels';
import { FEWEST_GROUPS } from '../../estimators/rebias/rebias';
import { GROUPS_TO_OFFER, type RebiasMethod } from '../rebiasing/methods';
import { poolBiases } from '../rebiasing/pool';
import { cellName, type Cell } from './cells';
import type { Context, Fit } from './fit';
import { isCorrected } from './methods';

/** Rebiases the cells that have a corrected fit. The others, and all if there are too few, get nothing. */
export function rebiasCells(
  cells: Cell[],
  corrected: (Fit | undefined)[],
  method: RebiasMethod,
  context: Context,
): (Fit | undefined)[] {
  const { settings, scale, alpha, notices } = context;
  const asked = settings.method?.includes(method) ?? false;
  const members = corrected.flatMap((fit, c) =>
    fit && isCorrected(fit.method) && hasInterval(fit.estimate) ? [{ fit, c }] : [],
  );
  const fits: (Fit | undefined)[] = cells.map(() => undefined);
  const samples = members.map(({ fit }) => fit.sample);
  const groups = () => {
    if (settings.textbook) return samples.map(publishedGroup);
    const predictions = poolJudges(samples, { ownSlopes: false });
    return moderatedGroups(
      samples,
      predictions,
      members.map(({ fit }) => fit.estimate),
    );
  };
  const found = members.length >= (asked ? FEWEST_GROUPS : GROUPS_TO_OFFER) ? groups() : [];
  if (found.length === 0 || !found.every(({ biasVariance }) => biasVariance > 0)) {
    const message = `Pooling the bias needs ${FEWEST_GROUPS} or more models or slices, each with a judge and labels on some of its items.`;
    const isLastChance = !settings.by || cells.some(({ group }) => group !== null);
    if (asked && isLastChance) notices.add('warning', 'few-groups', message);
    return fits;
  }
  const { results, figure } = poolBiases(
    members.map(({ c }) => cellName(cells[c])),
    found,
    {
      method,
      primary: settings.method?.[0] === method,
      published: settings.textbook ?? false,
      nullValue: settings.null ?? ((scale.low + scale.high) / 2 || 0),
      limits: settings.textbook ? { low: -Infinity, high: Infinity } : scale,
      alpha,
      notices,
    },
  );
  const sliced = cells[0].group !== null;
  context.figures.push(sliced ? { ...figure, id: `${figure.id}-slices`, title: `${figure.title} (slices)` } : figure);
  members.forEach(({ fit: { sample }, c }, g) => {
    const { estimate: value, variance, bounds, details } = results[g];
    // In a difference none of this variance is taken to cancel.
    const estimate = { ...pointOnly(value), variance, allowance: variance };
    const fit: Fit = { method, sample, estimate, bounds, details, restrict: () => fit };
    fits[c] = fit;
  });
  return fits;
}
