import { chanceAt, halfWidthAt } from '../../estimators/planning/forecast';
import { mostLabels, type Goal } from '../../estimators/planning/power';
import { isRate, unitsOf } from '../../report/numbers';
import type { Figure } from '../../report/report';
import type { PlanMethod, Planner } from './needs';

const CURVE_POINTS = 9;

/** What more labels buy: the half-width, or the power, against their number. */
export function curveOf(
  planner: Planner,
  goal: Goal | undefined,
  needs: { method: PlanMethod; labels: number }[],
  labelOf: (method: PlanMethod) => string,
): Figure {
  const { unit, metric } = planner.outlook;
  const factor = unitsOf(metric.scale).factor;
  const byPower = goal && 'effect' in goal ? goal : undefined;
  const shown = needs.filter(({ method }, k) => k === 0 || method === 'classical');
  const last = Math.min(
    mostLabels(planner.hardest.arms),
    Math.max(20, 1.3 * Math.max(...shown.map(({ labels }) => labels))),
  );
  const first = Math.min(last / 4, Math.max(5, Math.min(planner.hardest.labelled || Infinity, shown[0].labels / 4)));
  const counts = [
    ...new Set(
      Array.from({ length: CURVE_POINTS }, (_, k) =>
        Math.max(2, Math.round(first * (last / first) ** (k / (CURVE_POINTS - 1)))),
      ),
    ),
  ];
  const height = (method: PlanMethod, labels: number) =>
    byPower
      ? 100 * chanceAt(planner.design(method), byPower.effect, labels, true)
      : factor * halfWidthAt(planner.design(method), labels, true);
  const series: Figure['series'] = shown.map(({ method }, k) => ({
    label: labelOf(method),
    kind: k === 0 ? 'line' : 'dashed',
    points: counts
      .map((labels): [number, number] => [labels, height(method, labels)])
      .filter(([, y]) => Number.isFinite(y)),
  }));
  const target = goal && ('effect' in goal ? 100 * goal.power : factor * goal.halfWidth);
  if (target)
    series.push({
      label: 'target',
      kind: 'dotted',
      points: [
        [counts[0], target],
        [Math.round(last), target],
      ],
    });
  const units = isRate(metric.scale) || metric.scale.elo ? ' (points)' : '';
  return {
    id: byPower ? 'power-curve' : 'width-curve',
    title: `What more ${unit}s buy`,
    caption: planner.outlook.scenarios.length > 1 ? `For ${planner.hardest.name}, which needs the most.` : '',
    x: `${unit[0].toUpperCase()}${unit.slice(1)}s`,
    y: byPower ? 'Chance to find the gap (%)' : `Half-width${units}`,
    series,
  };
}
