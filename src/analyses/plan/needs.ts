// The sums of a plan: the labels that a goal takes, for the model that needs the most.
import { labelsFor, type Design } from '../../estimators/planning/forecast';
import { explainedBy, mostLabels, varianceAt, type Goal, type Pool } from '../../estimators/planning/power';
import { criticalValue } from '../../numeric/distributions';
import { sum } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import type { PlanDetails } from '../../report/report';
import { DEFAULT_CONFIDENCE, DEFAULT_SEED } from '../common-options';
import type { PlanSettings } from './options';
import type { Outlook, Scenario } from './scenario';

export type PlanMethod = Outlook['methods'][number];

const LEANS = { 'ppi++': 'tuned', collab: 'tuned', ppi: 1, classical: 0 } as const;
/** Of many models, only those that the formulas find hardest are simulated. */
const MOST_LISTED = 12;
/** When a table is too small, the alternative offered has this many times the rows. */
const ROOMY = 3;
const WORTH_SAYING = 0.85;

export interface Need {
  method: PlanMethod;
  /** Not rounded. If the rows at hand are too few: the fewest rows that would do, all labelled. */
  labels: number;
  reachable: boolean;
}

export const whole = (count: number) => Math.ceil(count - 1e-9);

export function withPool(design: Design, pool: Pool): Design {
  return { ...design, arms: design.arms.map((arm) => ({ ...arm, pool })) };
}

function withoutPopulations(scenario: Scenario): Scenario {
  return { ...scenario, arms: scenario.arms.map((arm) => ({ ...arm, population: undefined })) };
}

export class Planner {
  readonly methods: PlanMethod[];
  /** The model or pair that needs the most. */
  readonly hardest: Scenario;
  private readonly ranked: Scenario[];
  private readonly rough = new Map<Scenario, Need>();

  constructor(
    readonly outlook: Outlook,
    private readonly settings: PlanSettings,
    goal: Goal | undefined,
  ) {
    const asked = (settings.method ?? []).filter((method) => method !== 'auto') as PlanMethod[];
    const missing = asked.find((method) => !outlook.methods.includes(method));
    if (missing)
      throw new InputError(
        `The method ${missing} needs one judge on the labels' scale, and rows that only it has scored. Use the method auto.`,
      );
    this.methods = [...new Set([...asked, ...outlook.methods])];
    const byStrain = (scenarios: Scenario[], strain: (scenario: Scenario) => number) =>
      scenarios
        .map((scenario) => ({ scenario, strain: strain(scenario) }))
        .sort((a, b) => b.strain - a.strain)
        .map(({ scenario }) => scenario);
    const widest = byStrain(outlook.scenarios, (scenario) => {
      const { arms, lean } = this.design(this.methods[0], scenario);
      return varianceAt(arms, lean, Math.min(mostLabels(arms), settings.labelCount ?? Math.max(2, scenario.labelled)));
    });
    const listed = goal && widest.length > 1 && settings.labelCount === undefined;
    const labelsOf = (scenario: Scenario) => this.rough.get(scenario)?.labels ?? 0;
    if (listed) {
      const byFormula = (scenario: Scenario) => this.need(this.methods[0], goal, withoutPopulations(scenario)).labels;
      for (const scenario of byStrain(widest, byFormula).slice(0, MOST_LISTED))
        this.rough.set(scenario, this.need(this.methods[0], goal, scenario, true));
    }
    this.ranked = listed ? byStrain([...this.rough.keys()], labelsOf) : widest;
    [this.hardest] = this.ranked;
  }

  design(method = this.methods[0], scenario = this.hardest): Design {
    const { textbook, confidence = DEFAULT_CONFIDENCE, seed = DEFAULT_SEED } = this.settings;
    return {
      arms: (textbook ? withoutPopulations(scenario) : scenario).arms,
      lean: LEANS[method],
      alpha: 1 - confidence,
      seed,
      peers: method === 'collab' ? 1 : this.outlook.scenarios.length,
    };
  }

  need(method: PlanMethod, goal: Goal, scenario = this.hardest, rough = false): Need {
    const labels = labelsFor(this.design(method, scenario), goal, rough);
    if (labels !== undefined) return { method, labels, reachable: true };
    const all = labelsFor(withPool(this.design('classical', scenario), { unlabelled: 0 }), goal, rough);
    if (all === undefined) throw new InputError('No number of labels reaches so fine a target. Ask for less.');
    // Near the last row the two searches can differ by chance. Only the judge taken in full does worse than no judge.
    return { method, labels: all, reachable: method !== 'ppi' && all <= mostLabels(scenario.arms) };
  }

  /** The half-width that all the models would reach if every row were labelled. */
  finest(): number {
    const { alpha } = this.design();
    const least = this.outlook.scenarios.map(({ arms }) => varianceAt(arms, 0, mostLabels(arms)));
    return criticalValue(alpha / 2) * Math.sqrt(least.reduce((a, b) => Math.max(a, b)));
  }

  /** For a goal that takes much of the table, or more: a larger table, and the labels that it would need. */
  roomier(need: Need, goal: Goal): { rows: number; labels: number } | undefined {
    const design = this.design();
    const rows = Number((ROOMY * Math.max(need.labels, mostLabels(design.arms))).toPrecision(2));
    const isTight = design.lean === 'tuned' && ROOMY * need.labels > mostLabels(design.arms);
    const labels = isTight ? labelsFor(withPool(design, { rows }), goal) : undefined;
    return labels !== undefined && labels < WORTH_SAYING * need.labels ? { rows, labels: whole(labels) } : undefined;
  }

  /** The models that need the most, given the closer count for the first of them. */
  eachModel(hardest: Need): NonNullable<PlanDetails['models']> {
    return this.ranked.map((scenario, k) => {
      const { labels, reachable } = (k > 0 && this.rough.get(scenario)) || hardest;
      return {
        name: scenario.name,
        labelled: scenario.labelled,
        needed: whole(Math.min(labels, hardest.labels)),
        reachable,
      };
    });
  }

  /** The variances of one label in each arm, and the part of that which the judge explains. */
  parts(): { total: number; explained: number } {
    const { arms } = this.hardest;
    const judged = this.outlook.methods.length > 1;
    return {
      total: sum(arms.map(({ moments, ratio }) => moments.label / ratio)),
      explained: judged ? sum(arms.map(({ moments, ratio }) => explainedBy(moments) / ratio)) : 0,
    };
  }

  rSquared(): number {
    return this.parts().explained / this.parts().total;
  }
}
