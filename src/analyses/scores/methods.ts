import { capitalised } from '../../report/numbers';
import type { MethodEntry } from '../method-table';
import { REBIAS_METHODS } from '../rebiasing/methods';
import { SHARED_METHODS } from '../regress/methods/options';

const PPI_PLUS = 'Angelopoulos, Duchi and Zrnic, "PPI++: Efficient Prediction-Powered Inference"';
const COLLAB_EVAL =
  'Fisch and others, "CollabEval: Statistically Efficient Collaborative Model Evaluation via Matrix Completion"';

/** Methods that use a model's own labels and judges. */
const OWN_METHODS = {
  'ppi++': {
    choice: 'Judge, corrected',
    label: 'corrected',
    kind: 'corrected',
    description:
      "PPI++. The labels show how far the judges can be leant on, and each model's own labels remove their bias.",
    citation: PPI_PLUS,
  },
  stratified: {
    choice: 'Corrected within groups',
    label: 'corrected within groups',
    kind: 'corrected',
    description:
      'StratPPI. The judge is corrected within each stratum, or each bin of its score, and these are weighted by size.',
    citation: 'Fisch and others, "Stratified Prediction-Powered Inference for Hybrid Language Model Evaluation"',
  },
  ppi: {
    choice: 'Corrected, judge taken in full',
    label: 'corrected, judge in full',
    kind: 'corrected',
    description: "PPI. The first judge's mean, plus the mean amount by which the labels differ from it.",
    citation: PPI_PLUS,
  },
  classical: {
    choice: 'Labels alone',
    label: 'labels alone',
    kind: 'labels',
    description: 'The scores or human labels as given, with no judge.',
  },
  'judge-only': {
    choice: 'Judge alone',
    label: 'judge alone',
    kind: 'judge',
    description: "The first judge's scores, taken at their word.",
  },
} as const satisfies Record<string, MethodEntry>;

function borrowing(how: string, completer: string): MethodEntry {
  return {
    choice: `With other models' help${how && `: ${how}`}`,
    label: `with other models' help${how && ` (${how})`}`,
    kind: 'corrected',
    description: `CollabEval. The missing scores are guessed by ${completer}, and the model's own scores remove the guesses' bias.`,
    citation: COLLAB_EVAL,
  };
}

function guessing(label: string, description: string): MethodEntry {
  const choice = `${capitalised(label)} (no interval)`;
  return { choice, label, kind: 'guess', description: `${description} It can be biased.`, citation: COLLAB_EVAL };
}

/** Methods for a model that ran on part of the items. */
const COLLAB_METHODS = {
  collab: borrowing('', "kernel ridge regression on the other models' scores"),
  'collab-svd': borrowing('patterns', 'IterativeSVD over ten folds'),
  'collab-nuclear': borrowing('soft patterns', 'nuclear-norm completion over ten folds'),
  'collab-irt': borrowing('item difficulty', 'a two-parameter item response model over ten folds'),
  'collab-network': borrowing('small network', 'a network with one hidden layer, over ten folds'),
  'collab-mean': borrowing('their average', "the other models' mean on each item"),
  'collab-naive': guessing('gaps filled in', 'Naive imputation: IterativeSVD fills the gaps, with no correction.'),
  'anchor-points': guessing(
    'nearest scored item',
    'Anchor points: each item takes the score of the scored one most like it.',
  ),
};

export const METHODS = { ...OWN_METHODS, ...SHARED_METHODS, ...COLLAB_METHODS, ...REBIAS_METHODS };

export type Method = keyof typeof METHODS;
export type OwnMethod = keyof typeof OWN_METHODS;
export type CollabMethod = keyof typeof COLLAB_METHODS;

export function isCollab(method: string): method is CollabMethod {
  return Object.hasOwn(COLLAB_METHODS, method);
}

/** Whether a method corrects a judge with labels. */
export function isCorrected(method: string): boolean {
  return method !== 'classical' && method !== 'judge-only' && !isCollab(method);
}
