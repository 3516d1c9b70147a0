// What a design's statistics are given, and what they give back.
import { naiveEffect } from '../../estimators/causal/influence';
import { foldsFor, LEARNERS, type Fitting } from '../../estimators/causal/nuisance';
import type { Uncertain } from '../../estimators/inference/estimate';
import { interval, pValue } from '../../estimators/inference/interval';
import type { Caution } from '../../estimators/regression/problem';
import { InputError } from '../../report/input-error';
import { isRate, numberFormat, percent, UNITLESS } from '../../report/numbers';
import type { Figure, Metric, Report, Row, ScaleSummary } from '../../report/report';
import { DEFAULT_CONFIDENCE, DEFAULT_SEED } from '../common-options';
import { inferScale } from '../scores/scale';
import type { Design } from './design';
import type { Frame } from './frame';
import { DEFAULT_FOLDS, type EffectSettings } from './options';

export interface Findings {
  /** Of those with the same name, metric and group, the first becomes the primary one. Put `naiveRow` beside it. */
  rows: Row[];
  /** Plain sentences, the answer first. The first untestable assumption is added after them. */
  verdict: string[];
  /** For "Method and assumptions", after the untestable ones. */
  assumptions?: string[];
  tables?: Report['tables'];
  figures?: Figure[];
  /** The scales of metrics other than the outcome. By default they have no units. */
  metrics?: Metric[];
  /** Plain words for the names of rows and metrics that are no estimand of the design. */
  plain?: Record<string, string>;
  /** Diagnostics for scripts. */
  details?: Record<string, unknown>;
}

/** Refuses by throwing `InputError`, or `Unfit` from an estimator. Warns through `study.caution`. */
export type Runner = (study: Study) => Findings;

function chosen(option: string, asked: string[] | undefined, allowed: string[]): string[] {
  const ids = [...new Set((asked ?? ['auto']).map((id) => (id === 'auto' ? allowed[0] : id)))];
  const foreign = ids.find((id) => !allowed.includes(id));
  if (foreign !== undefined)
    throw new InputError(`This design has no --${option} ${foreign}. Use one of ${allowed.join(', ')}.`);
  return ids;
}

export class Study {
  readonly alpha: number;
  readonly seed: number;
  /** Those asked for, or else the design's first. */
  readonly methods: string[];
  readonly estimands: string[];
  /** The outcome's column and scale. */
  readonly metric: string;
  readonly scale: ScaleSummary;
  /** Set once anything has been learnt. */
  foldCount?: number;
  private fits = { done: 0, expected: 0 };

  constructor(
    readonly frame: Frame,
    design: Design,
    readonly settings: EffectSettings,
    private readonly advance: (fraction: number) => void,
  ) {
    this.alpha = 1 - (settings.confidence ?? DEFAULT_CONFIDENCE);
    this.seed = settings.seed ?? DEFAULT_SEED;
    this.methods = chosen(
      'method',
      settings.method,
      Object.keys(design.methods).filter((id) => design.methods[id].choice),
    );
    this.estimands = design.estimands ? chosen('estimand', settings.estimand, Object.keys(design.estimands)) : [];
    const [{ name, values }] = ['outcome', 'gold', 'judge'].flatMap(frame.columns);
    if (new Set(values.filter(Number.isFinite)).size === 1)
      throw new InputError(
        `Every usable row has the same "${name}", so no effect on it can be measured. Log more rows, or name another result.`,
      );
    const { summary } = inferScale(values);
    this.metric = name;
    this.scale = isRate(summary) || summary.kind === 'rating' ? summary : UNITLESS;
  }

  /** How many models will be fitted in all, one for each fold of each regression. Progress then reports itself. */
  expectFits(count: number): void {
    this.fits = { done: 0, expected: count };
  }

  /** Counts one fit. It throws whatever the listener does, which is how a run is cancelled. */
  readonly tick = (): void => {
    const { expected } = this.fits;
    const done = ++this.fits.done;
    this.advance(expected > 0 ? Math.min(1, done / expected) : done / (done + 30));
  };

  /**
   * The user's learner and folds. `arm` spreads its rows evenly, `split` numbers repeated splits, `folds` is the
   * design's own default, and `clusters` are for part of the rows.
   */
  fitting(given: { arm?: Float64Array; split?: number; folds?: number; clusters?: Int32Array } = {}): Fitting {
    const { arm, split = 0, clusters = this.frame.clusters } = given;
    const { learner = 'flexible', folds = given.folds ?? DEFAULT_FOLDS } = this.settings;
    if (folds === 1 && learner !== 'glm')
      throw new InputError(
        'With one fold the flexible learner predicts rows that it has seen, and intervals come out too narrow. Add --learner glm, or use more --folds.',
      );
    this.foldCount = folds;
    return {
      learner: LEARNERS[learner as keyof typeof LEARNERS],
      folds: foldsFor(clusters, folds, this.seed + 7919 * split, arm),
      clusters,
      onFit: this.tick,
    };
  }

  caution(...cautions: Caution[]): void {
    for (const caution of cautions) this.frame.notices.put(caution);
  }

  /** A bare number gets no interval. `own` overrides anything, such as the bounds or the metric. */
  row(name: string, method: string, estimate: Uncertain | number, own: Partial<Row> = {}): Row {
    const known =
      typeof estimate === 'number' ? { value: estimate, variance: NaN, degreesOfFreedom: Infinity } : estimate;
    const { rowCount } = this.frame;
    return {
      name,
      metric: this.metric,
      group: null,
      baseline: null,
      method,
      primary: false,
      estimate: known.value,
      ...interval(known, this.alpha),
      standardError: Number.isFinite(known.variance) ? Math.sqrt(known.variance) : null,
      items: rowCount,
      labelled: rowCount,
      effectiveLabels: null,
      pValue: pValue(known),
      ...own,
    };
  }

  /** Unweighted, since the weights of two sources are for only one of the tables. */
  naiveRow(name: string): Row {
    const { values, clusters } = this.frame;
    return this.row(name, 'naive', naiveEffect(values('outcome'), values('treatment'), clusters));
  }

  /** Formats differences in the outcome with the digits that this row's interval supports. */
  format(row: Row) {
    return numberFormat(row.scale ?? this.scale, [row], true);
  }

  /** `"prompt" = new`, or the column alone if it is a flag or a dial. */
  get change(): string {
    const { arms, named } = this.frame;
    return `"${named.treatment[0]}"${arms && arms.join() !== '0,1' ? ` = ${arms[1]}` : ''}`;
  }

  /** A sentence for what is not in the outcome's units. */
  figure(subject: string, row: Row): string {
    const { bare, interval: span } = this.format(row);
    return `${subject} is ${bare(row.estimate)} (${span(row.lower, row.upper)}).`;
  }

  /** The usual opening: what the change did, for `whom` (such as "Over all rows"), and what the naive row says. */
  sentences(row: Row, whom: string, naive?: Row): string[] {
    const { value, gap, interval: span } = this.format(row);
    const range =
      row.lower === null && row.upper === null
        ? 'no interval'
        : `${percent(1 - this.alpha)} interval ${span(row.lower, row.upper)}`;
    const isClear = (row.lower ?? -1) > 0 || (row.upper ?? 1) < 0;
    const answer = isClear
      ? `${whom}, ${this.change} ${row.estimate > 0 ? 'raises' : 'lowers'} "${row.metric}" by ${gap(row.estimate)} (${range}).`
      : `${whom}, ${this.change} has no clear effect on "${row.metric}": ${value(row.estimate)} (${range}).`;
    if (!naive) return [answer];
    const agrees = naive.estimate >= (row.lower ?? -Infinity) && naive.estimate <= (row.upper ?? Infinity);
    return [
      answer,
      `The naive comparison gives ${value(naive.estimate)}, which is ${agrees ? 'within' : 'outside'} that interval.`,
    ];
  }
}
