// Each method of each analysis, with the settings that measured it. The list comes from the product's own tables.
import { CLASSIFIER_METHODS } from '../../../src/analyses/classifiers/methods';
import { COMBINE_METHODS } from '../../../src/analyses/combine/options';
import { DESIGNS } from '../../../src/analyses/effect/designs';
import type { MethodEntry } from '../../../src/analyses/method-table';
import { PLAN_METHODS } from '../../../src/analyses/plan/options';
import { RANK_METHODS } from '../../../src/analyses/rank/options';
import { REGRESS_METHODS } from '../../../src/analyses/regress/options';
import { METHODS as SCORE_METHODS } from '../../../src/analyses/scores/methods';
import { MEAN_METHODS, METHODS as TRAIN_METHODS } from '../../../src/analyses/train/methods';
import { mean } from '../../../src/numeric/moments';
import type { Columns, Summary } from '../section';
import { figureOf, type Measured } from './measured';

/** One kind of interval, over the settings that measured it. */
export interface Spread {
  coverages: number[];
  mean: number;
  lowest: number;
  highest: number;
  /** The mean over the settings. NaN where none has one. */
  width: number;
  /** Whether the width is over that of the labels alone, or in the outcome's units. */
  isRelative: boolean;
}

export interface Pair {
  own?: Spread;
  textbook?: Spread;
}

export interface Method {
  /** The analysis, or the design of an effect. */
  group: string;
  name: string;
  isEffect: boolean;
  isDefault: boolean;
  hasInterval: boolean;
  nominal: number;
  simulated: Pair;
  real: Pair;
}

type Table = Record<string, Pick<MethodEntry, 'kind'>>;

const AUTO = { auto: { kind: 'corrected' } } as const;

/** The first method of each is its default. */
const ANALYSES: Record<string, Table> = {
  score: { ...AUTO, ...SCORE_METHODS },
  compare: { ...AUTO, ...SCORE_METHODS },
  rank: { ...AUTO, ...RANK_METHODS },
  regress: { ...AUTO, ...REGRESS_METHODS },
  classifiers: CLASSIFIER_METHODS,
  train: { ...TRAIN_METHODS, ...MEAN_METHODS },
  combine: COMBINE_METHODS,
  plan: PLAN_METHODS,
};
const EFFECTS = Object.fromEntries(Object.entries(DESIGNS).map(([name, { methods }]) => [name, methods as Table]));

interface Feed {
  measured: Measured;
  summary: Summary;
}

function spreadOf(feeds: Feed[], columnsOf: (summary: Summary) => Columns | undefined): Spread | undefined {
  const points = feeds.flatMap(({ measured, summary }) => {
    const { over, lines = /^/ } = summary;
    const columns = columnsOf(summary);
    const chosen = measured.lines.filter(({ name }) => lines.test(name));
    if (chosen.length === 0) throw new Error(`No line of the section ${measured.name} matches ${lines}.`);
    if (!columns) return [];
    return chosen.map((line) => {
      const at = (column?: string) => (column ? figureOf(measured, line, column) : NaN);
      const width = at(columns.width) / (typeof over === 'string' ? at(over) : 1);
      return { coverage: at(columns.coverage), width, isRelative: over !== undefined };
    });
  });
  const coverages = points.map(({ coverage }) => coverage).filter(Number.isFinite);
  if (coverages.length === 0) return undefined;
  const withWidth = points.filter(({ width }) => Number.isFinite(width));
  const isRelative = withWidth.some((point) => point.isRelative);
  return {
    coverages,
    mean: mean(coverages),
    lowest: Math.min(...coverages),
    highest: Math.max(...coverages),
    width: mean(withWidth.filter((point) => point.isRelative === isRelative).map(({ width }) => width)),
    isRelative,
  };
}

export function allMethods(sections: Measured[]): Method[] {
  const all = sections.flatMap((measured) =>
    (measured.section.summary ?? []).map((summary) => ({ measured, summary })),
  );
  const methods = Object.entries({ ...ANALYSES, ...EFFECTS }).flatMap(([group, table]) =>
    Object.entries(table).map(([name, { kind }], k): Method => {
      const feeds = all.filter(({ summary }) => summary.method === `${group} ${name}`);
      const pairOf = (isReal: boolean): Pair => {
        const own = feeds.filter(({ measured }) => (measured.section.onPublicData ?? false) === isReal);
        return { own: spreadOf(own, (summary) => summary), textbook: spreadOf(own, ({ textbook }) => textbook) };
      };
      return {
        group,
        name,
        isEffect: group in EFFECTS,
        isDefault: k === 0 && group !== 'combine',
        hasInterval: kind !== 'guess' && group !== 'plan',
        nominal: feeds[0]?.summary.nominal ?? 0.95,
        simulated: pairOf(false),
        real: pairOf(true),
      };
    }),
  );
  const stray = all.find(({ summary }) => !methods.some(({ group, name }) => summary.method === `${group} ${name}`));
  if (stray)
    throw new Error(`The section ${stray.measured.name} sums up "${stray.summary.method}", which is no method.`);
  return methods;
}
