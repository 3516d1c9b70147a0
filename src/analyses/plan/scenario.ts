import type { Design } from '../../estimators/planning/forecast';
import type { Population } from '../../estimators/planning/population';
import { ratioArms, type Pool } from '../../estimators/planning/power';
import { InputError } from '../../report/input-error';
import type { PlanDetails, ScaleSummary } from '../../report/report';
import { suggestion } from '../../report/suggestion';
import type { PlanSettings } from './options';

/** One thing to plan for: a model's score, or a gap between two. */
export interface Scenario {
  name: string;
  arms: Design['arms'];
  /** The labels that it has already. */
  labelled: number;
}

/** What is known or assumed before any more is labelled. */
export interface Outlook {
  design: string;
  scenarios: Scenario[];
  /** The methods that apply, the best first. */
  methods: ('ppi++' | 'ppi' | 'classical' | 'collab')[];
  unit: PlanDetails['unit'];
  metric: { name: string; scale: ScaleSummary };
  /** The gap that typed rates imply. */
  effect?: number;
  /** No correlation above this is believed of so small a pilot. */
  mostCorrelation?: number;
  assumptions: string[];
}

export const EACH_GAP_ALONE =
  'Each gap is planned for by itself, as a gate takes it. To call one among all pairs takes more: raise --confidence.';

export function aimOf({ design, baseline, effect }: PlanSettings, models: number, hasItems: boolean): string {
  if (design !== undefined && design !== 'auto') return design;
  if (models < 2 || (baseline === undefined && effect === undefined)) return 'one-sample';
  return hasItems ? 'paired' : 'two-sample';
}

/** Each model against the baseline, or else the two that lead. The models come best first. */
export function pairsAmong<Model extends { name: string }>(
  models: Model[],
  design: string,
  { baseline }: PlanSettings,
): Model[][] {
  const names = models.map(({ name }) => name);
  if (models.length < 2)
    throw new InputError(`The design ${design} needs two models, and there is only "${names[0]}". Add a second file.`);
  if (baseline === undefined) return [models.slice(0, 2)];
  const base = models.find(({ name }) => name === baseline);
  if (!base) throw new InputError(`There is no model "${baseline}".${suggestion(baseline, names)}`);
  return models.filter((model) => model !== base).map((model) => [model, base]);
}

export function isRatio(design: string): boolean {
  return design === 'relative-risk' || design === 'odds-ratio';
}

export function hasTwoGroups(design: string): boolean {
  return design === 'two-sample' || isRatio(design);
}

export function givenPool({ unlabelled, rows }: PlanSettings): Pool | undefined {
  if (unlabelled !== undefined && rows !== undefined)
    throw new InputError('Give --unlabelled or --rows, not both: the rows are the labelled and unlabelled together.');
  return rows !== undefined ? { rows } : unlabelled !== undefined ? { unlabelled } : undefined;
}

/** Two groups' arms on the log scale of a ratio. They lose their populations, as no report shows such an interval. */
export function asRatio(design: string, arms: (Design['arms'][number] & { population: Population })[]): Design['arms'] {
  return ratioArms(
    arms.map(({ population, ...arm }) => ({ ...arm, rate: population.truth, judgeRate: population.judgeMean })),
    design === 'odds-ratio',
  );
}
