// Trains the methods that were asked for, and the simple ones that stand beside them.
import { attempt, Unfit } from '../../estimators/regression/problem';
import { massesOf, standardise, type Split, type Standardised } from '../../estimators/training/examples';
import { examOf, trainAndTest, type Exam, type Tested } from '../../estimators/training/held-out';
import { TRAINERS, type TrainerName } from '../../estimators/training/trainers';
import { parseCell } from '../../input/cells';
import { gather, positionsWhere } from '../../numeric/arrays';
import { Random } from '../../numeric/random';
import { InputError } from '../../report/input-error';
import { counted, grouped } from '../../report/numbers';
import { DEFAULT_SEED } from '../common-options';
import { encodeFeatures } from './features';
import { cellsOf, type Lesson } from './lesson';
import { METHODS } from './methods';
import type { TrainSettings } from './options';
import type { Scorer } from './scorer';
import type { Targets } from './targets';
import { methodsAsked, runOf, scheduleOf } from './tuning';

export interface Fit extends Omit<Tested, 'distance'>, Pick<Scorer, 'intercept' | 'features'> {
  method: TrainerName;
  distance?: number;
}

export interface Training {
  examples: Standardised;
  split: Split;
  exam?: Exam;
  /** The primary one first. */
  fits: Fit[];
}

const DEFAULT_FOLDS = 5;
const FEWEST_TO_TEST = 10;
const FEWEST_A_SIDE = 5;
const LABELS_A_WEIGHT = 2;
const HELD_OUT = /^(val|valid|validation|dev|test|held[ _-]?out)$/i;
/** Every step reads every unlabelled row. Wide designs get fewer, but enough for nine tenths of what the judge can add. */
const ENOUGH_UNLABELLED = { cells: 50_000, forEachLabel: 10 };
/** Log-odds for one standard deviation of a feature. */
const RUNNING_OFF = 8;
/** In standard errors. */
export const NOTICEABLE_NOISE = 0.25;

function splitRows(
  { dataset, rows, gold, units, notices }: Lesson,
  settings: TrainSettings,
): Pick<Training, 'split' | 'exam'> {
  const { folds = DEFAULT_FOLDS, validation = 'none' } = settings;
  const random = new Random(settings.seed ?? DEFAULT_SEED);
  const labelled = positionsWhere(rows.length, (i) => !Number.isNaN(gold.values[i]));
  const unlabelled = positionsWhere(rows.length, (i) => Number.isNaN(gold.values[i]));
  if (validation === 'none') {
    if (folds > 1 && new Set(gather(units, labelled)).size >= FEWEST_TO_TEST)
      return { split: { labelled, unlabelled }, exam: examOf(labelled, units, folds, false, random) };
    const remedy = folds > 1 ? `That takes labels on ${FEWEST_TO_TEST} different items.` : 'Leave out --folds.';
    notices.add(
      'warning',
      'no-held-out',
      `No labels were held out, so nothing shows how good the scorer is. ${remedy}`,
    );
    return { split: { labelled, unlabelled } };
  }
  const marks = cellsOf(dataset, validation, gather(rows, labelled)).map(
    (cell) => HELD_OUT.test(cell) || parseCell(cell)?.value === 1,
  );
  const [aside, taught] = [true, false].map((wanted) => labelled.filter((_, k) => marks[k] === wanted));
  if (Math.min(new Set(gather(units, aside)).size, taught.length) < FEWEST_A_SIDE)
    throw new InputError(
      `"${validation}" holds out ${aside.length} of the ${labelled.length} labels, and each side needs ${FEWEST_A_SIDE} items. Mark rows with 1 or "validation", or leave out --validation.`,
    );
  return { split: { labelled: taught, unlabelled }, exam: examOf(aside, units, DEFAULT_FOLDS, true, random) };
}

function thinned(
  split: Split,
  cellsARow: number,
  { notices }: Lesson,
  { batch, seed = DEFAULT_SEED }: TrainSettings,
): Split {
  const { labelled, unlabelled } = split;
  const most = Math.max(
    Math.floor(ENOUGH_UNLABELLED.cells / cellsARow),
    ENOUGH_UNLABELLED.forEachLabel * labelled.length,
  );
  if (unlabelled.length <= most || batch !== undefined) return split;
  notices.add(
    'info',
    'subsampled',
    `For speed, training drew ${grouped(most)} of the ${grouped(unlabelled.length)} unlabelled rows at random. With --batch, or ppi-svrg, it uses all.`,
  );
  const drawn = new Random(seed + 1).choose(unlabelled.length, most);
  return { labelled, unlabelled: unlabelled.filter((_, k) => drawn.has(k)) };
}

function methodsFor({ notices }: Lesson, { judge }: Targets, { unlabelled }: Split, settings: TrainSettings) {
  if (judge && unlabelled.length > 0)
    return [...new Set([...methodsAsked(settings), 'classical', 'pseudo-label'])] as TrainerName[];
  const cause = judge ? 'Every row has a label, so the judge has nothing to add' : 'There is no judge';
  notices.add('info', 'labels-only', `${cause}, and the scorer learnt from the labels alone.`);
  return ['classical' as const];
}

export function fitAll(
  lesson: Lesson,
  targets: Targets,
  settings: TrainSettings,
  advance: (fraction: number) => void,
): Training {
  const { notices } = lesson;
  const { split, exam } = splitRows(lesson, settings);
  const { blocks, decode } = encodeFeatures(lesson, split.labelled.length, settings);
  const examples = {
    ...standardise(targets.family, blocks, targets.labels, targets.judge ?? []),
    masses: lesson.weights && massesOf(lesson.weights, lesson.gold.values),
  };
  const weights = examples.design.width * Math.max(1, targets.labels.length - 1);
  if (split.labelled.length < LABELS_A_WEIGHT * weights)
    notices.add(
      'warning',
      'few-labels',
      `${counted(split.labelled.length, 'label')} are too few to learn ${weights} weights well. Label at least ${LABELS_A_WEIGHT * weights} rows, or use fewer features.`,
    );
  const methods = methodsFor(lesson, targets, split, settings);
  const thin = methods.length > 1 ? thinned(split, weights, lesson, settings) : split;

  const fit = (method: TrainerName, m: number): Fit => {
    const isSvrg = method === 'ppi-svrg';
    // Beside ppi-svrg the simple methods keep their own defaults, since its step size would cripple them.
    const own =
      isSvrg || methods[0] !== 'ppi-svrg'
        ? settings
        : { seed: settings.seed, steps: settings.steps, lambda: settings.lambda };
    const run = { ...runOf(own, () => advance(m / methods.length)), stopsEarly: !isSvrg && settings.stop !== 'never' };
    const tested = trainAndTest(TRAINERS[method], examples, isSvrg ? split : thin, exam, run);
    if (m === 0 && examples.loss.givesChances && tested.kept.weights.some((weight) => Math.abs(weight) > RUNNING_OFF))
      notices.add(
        'warning',
        'overconfident',
        'The weights kept growing, as they do when the features sort a few labels without a miss. The chances are far too sure. Label more rows, or take fewer --steps.',
      );
    const distance = tested.distance?.();
    if (distance !== undefined && distance > NOTICEABLE_NOISE && scheduleOf(settings) !== 'batches')
      notices.add(
        'warning',
        'optimiser-noise',
        `ppi-svrg ended ${distance.toFixed(1)} standard errors from the fit that it heads for. Give it more --epochs, or use --method ppi to reach that fit.`,
      );
    return { ...tested, ...decode(examples.inOwnUnits(tested.kept.weights)), method, distance };
  };
  const fits = methods.flatMap((method, m) => {
    const result = attempt(() => fit(method, m));
    if (!(result instanceof Unfit)) return result;
    if (m === 0) throw new InputError(result.message);
    notices.add('warning', result.code, result.message, METHODS[method].label);
    return [];
  });
  return { examples, split, exam, fits };
}
