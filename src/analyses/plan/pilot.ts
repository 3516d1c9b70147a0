// A plan from a file of scores, whose labels so far are the pilot.
import { assumed, borrowed, doubted, tilted } from '../../estimators/planning/pilot';
import { populationOf, type Atom, type Item } from '../../estimators/planning/population';
import { scaled, type Pool } from '../../estimators/planning/power';
import { correctedMean } from '../../estimators/ppi/corrected-mean';
import { poolJudges } from '../../estimators/ppi/pooled-judge';
import { countLabels, strataOf, type Sample } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { forEachShared } from '../../numeric/id-sets';
import { effectiveSize, mean } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { UNITLESS } from '../../report/numbers';
import { DEFAULT_SEED } from '../common-options';
import { labelScale } from '../labelling/label-scale';
import type { Notices } from '../notices';
import type { KnownScale } from '../scores/scale';
import type { Entry, Study } from '../scores/study';
import type { PlanSettings } from './options';
import {
  aimOf,
  asRatio,
  EACH_GAP_ALONE,
  givenPool,
  hasTwoGroups,
  isRatio,
  pairsAmong,
  type Outlook,
  type Scenario,
} from './scenario';
import { figuresOf } from './typed-figures';

/** Fewer labels than this say too little of a judge to plan from. */
export const FEWEST_PILOT_LABELS = 10;
const ROUGH_PILOT = 50;
const ASSUMED_CORRELATION = 0.5;

/** One model's items, with whatever predicts its labels as the one judge. */
interface Run {
  name: string;
  sample: Sample;
  pilot: Atom[];
  /** Whether other models' scores do the predicting. */
  borrows: boolean;
  helped: boolean;
}

function runOf({ cell, fits: [fit] }: Entry): Run {
  const borrows = fit.guesses !== undefined;
  const given = borrows ? fit.sample : cell.sample;
  const learnt = given.judges.length > 1 && countLabels(given) >= FEWEST_PILOT_LABELS;
  const whole = { ...given, strata: undefined };
  const judge = fit.guesses ?? (learnt ? poolJudges([whole])[0].values : (given.judges.at(0) ?? given.labels));
  const sample = { ...given, judges: [judge.map((score) => score || 0)] };
  const pilot = (countLabels(sample) > 0 ? strataOf(sample) : []).flatMap(({ labelled, labelShares, share }) =>
    Array.from(labelled, (i, k) => ({
      labels: [sample.labels[i]],
      judges: [judge[i]],
      weight: share * labelShares[k],
    })),
  );
  return { name: cell.name, sample, pilot, borrows, helped: borrows || given.judges.length > 0 };
}

/** How many times weights raise a variance, and how many times clusters then do. */
function designEffects({ sample }: Run, scale: KnownScale) {
  const { items, clusters, weights, judges } = sample;
  const spread = (design: Partial<Sample>) =>
    correctedMean({ items, clusters: items, labels: judges[0], judges: [], ...design }, scale).smallSample
      ?.secondMoment ?? 0;
  return {
    weighting: weights ? items.length / effectiveSize(weights) : 1,
    clustering: clusters === items ? 1 : Math.max(1, spread({ clusters, weights }) / spread({ weights }) || 1),
  };
}

class Pilot {
  readonly runs: Run[];
  readonly scale: KnownScale;
  readonly assumptions = new Set<string>();

  constructor(
    study: Study,
    dataset: Dataset,
    private readonly settings: PlanSettings,
    private readonly notices: Notices,
  ) {
    this.runs = study.overall.map(runOf);
    this.scale = study.measure.judges.length > 0 ? labelScale(dataset, settings.scale) : study.context.scale;
  }

  /** The arm for one model's score, or for the gap between two on the items that they share. */
  arm(runs: Run[], ratio = 1) {
    const { items, shared } = this.itemsOf(runs);
    const population = populationOf(this.atomsOf(runs, items, shared), this.scale);
    const effects = runs.map((run) => designEffects(run, this.scale));
    const pilot = runs.length === 1 ? runs[0].pilot.length : shared.length;
    const unbiased = this.settings.textbook && pilot > 1 ? pilot / (pilot - 1) : 1;
    return {
      population,
      moments: scaled(population.moments, unbiased * mean(effects.map(({ weighting }) => weighting))),
      clustering: mean(effects.map(({ clustering }) => clustering)),
      pool: givenPool(this.settings) ?? this.poolOf(runs, items.length),
      ratio,
    };
  }

  private poolOf(runs: Run[], rows: number): Pool {
    if (!runs.some(({ helped }) => helped)) return { unlabelled: 0 };
    if (runs.some(({ pilot, sample }) => pilot.length < sample.items.length)) return { rows };
    this.assumptions.add(
      'Every row here is labelled, so this is a plan for new rows, with no end of judged ones. Give their number with --unlabelled.',
    );
    return { unlabelled: Infinity };
  }

  private itemsOf(runs: Run[]): { items: Item[]; shared: Atom[] } {
    const items: Item[] = [];
    const add = (...positions: number[]) =>
      items.push({
        labels: runs.map(({ sample }, m) => sample.labels[positions[m]]),
        judges: runs.map(({ sample }, m) => sample.judges[0][positions[m]]),
      });
    if (runs.length === 1) runs[0].sample.items.forEach((_, i) => add(i));
    else forEachShared(runs[0].sample.items, runs[1].sample.items, add);
    if (items.length < 2) {
      throw new InputError(
        runs.length === 1
          ? `${runs[0].name} has too few rows to plan from. Give --sd or --rate with no file.`
          : `${runs[0].name} and ${runs[1].name} have too few items in common for a paired plan. Use --design two-sample.`,
      );
    }
    const shared = items.filter(({ labels }) => !labels.some(Number.isNaN)).map((item) => ({ ...item, weight: 1 }));
    return { items, shared };
  }

  /** A model's own labels, or all the models' if it has too few. */
  private pilotOf({ pilot, helped }: Run): Atom[] | undefined {
    if (pilot.length >= FEWEST_PILOT_LABELS || (!helped && pilot.length > 1)) return pilot;
    const all = this.runs.flatMap((run) =>
      run.pilot.map((atom) => ({ ...atom, weight: atom.weight * run.pilot.length })),
    );
    return all.length >= FEWEST_PILOT_LABELS ? all : undefined;
  }

  private atomsOf(runs: Run[], items: Item[], shared: Atom[]): Atom[] {
    const { settings, scale, notices } = this;
    const pilots = runs.flatMap((run) => [this.pilotOf(run) ?? []]);
    const typed = figuresOf(settings, 'correlation', 1)?.[0];
    if ((typed !== undefined && runs[0].helped) || pilots.some(({ length }) => length === 0)) {
      const message = `There are too few labels to tell how good the judge is, so its correlation with people was taken to be ${ASSUMED_CORRELATION}. Label 30 rows and plan again, or give --correlation.`;
      if (typed === undefined) notices.add('warning', 'no-pilot', message);
      this.assumptions.add(
        `Labels spread as the judge's scores do, with a correlation of ${typed ?? ASSUMED_CORRELATION}.`,
      );
      return assumed(items, Math.abs(typed ?? ASSUMED_CORRELATION), scale);
    }
    const fewest = Math.min(...pilots.map(({ length }) => length));
    const rough = `This plan rests on a pilot of fewer than ${ROUGH_PILOT} scores, so the real need can differ by half. Plan again after the next batch.`;
    if (fewest < ROUGH_PILOT) notices.add('info', 'small-pilot', rough);
    const careful = (atoms: Atom[], all: Item[]) => (settings.textbook ? atoms : doubted(atoms, all, scale));
    const judgeMean = mean(items.map(({ judges }) => judges[0]));
    if (runs.length === 1) return careful(settings.textbook ? pilots[0] : tilted(pilots[0], judgeMean), items);
    if (shared.length >= Math.min(fewest, Math.max(FEWEST_PILOT_LABELS, fewest / 2))) return careful(shared, items);
    const message =
      "Few items have labels for both models, so the judge's errors on the two were taken to be unrelated. A batch drawn for the comparison will sharpen this plan.";
    notices.add('info', 'unpaired-pilot', message);
    const filled = borrowed(items, pilots, new Random(settings.seed ?? DEFAULT_SEED));
    return settings.textbook ? filled : doubted(filled, items, scale, fewest);
  }
}

export function outlookFromPilot(study: Study, dataset: Dataset, settings: PlanSettings, notices: Notices): Outlook {
  const pilot = new Pilot(study, dataset, settings, notices);
  const { runs, scale } = pilot;
  const design = aimOf(settings, runs.length, study.hasItems);
  if (isRatio(design) && scale.summary.kind !== 'pass-fail')
    throw new InputError(`The design ${design} needs pass/fail labels. Use --design two-sample.`);
  const borrows = runs.some((run) => run.borrows);
  const all = design === 'one-sample' ? runs.map((run) => [run]) : pairsAmong(runs, design, settings);
  // Beside a partial run, the complete ones have nothing left to run.
  const partial = all.filter((own) => own.some((run) => run.borrows));
  const chosen = partial.length > 0 ? partial : all;
  const scenarios = chosen.map((own): Scenario => {
    const arms = hasTwoGroups(design) ? [pilot.arm([own[0]]), pilot.arm([own[1]], settings.ratio)] : [pilot.arm(own)];
    return {
      name: own.map(({ name }) => name).join(' against '),
      labelled: Math.min(...own.map((run) => run.pilot.length)),
      arms: isRatio(design) ? asRatio(design, arms) : arms,
    };
  });
  if (scenarios.every(({ arms }) => arms.every(({ moments }) => moments.label === 0)))
    throw new InputError('Every score is the same, so their spread is unknown. Give --sd or --rate with no file.');
  const judges = study.measure.judges.length;
  const inFull = judges === 1 && study.context.judgeScales[0].shared ? (['ppi'] as const) : [];
  const labels = Math.max(...scenarios.map(({ labelled }) => labelled));
  return {
    design,
    scenarios,
    methods:
      judges > 0
        ? ['ppi++', ...inFull, 'classical']
        : borrows && partial.length > 0
          ? ['collab', 'classical']
          : ['classical'],
    unit: judges > 0 || dataset.columns.gold !== undefined ? 'label' : 'item',
    metric: { name: study.measure.name, scale: isRatio(design) ? UNITLESS : scale.summary },
    mostCorrelation: labels >= FEWEST_PILOT_LABELS ? 1 - 1 / labels : undefined,
    assumptions: [
      `New ${judges > 0 ? 'labels' : 'items'} will be drawn evenly, and will be like those so far. The plan is for the overall mean.`,
      ...(design !== 'one-sample' && runs.length > 2 ? [EACH_GAP_ALONE] : []),
      ...pilot.assumptions,
    ],
  };
}
