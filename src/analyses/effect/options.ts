import { COMMON_OPTIONS } from '../common-options';
import { methodOption } from '../method-table';
import type { Options, Parsed } from '../options';
import type { Design } from './design';
import { DESIGNS, type DesignName } from './designs';

export const DEFAULT_FOLDS = 5;

const designs: [string, Design][] = Object.entries(DESIGNS);

/** What all the designs list. Where two use one key, the earlier one's words are kept. */
function merged<Entry>(part: (design: Design) => Record<string, Entry> | undefined): Record<string, Entry> {
  const entries = designs.flatMap(([, design]) => Object.entries(part(design) ?? {}));
  return Object.fromEntries(entries.filter(([key], k) => entries.findIndex(([other]) => other === key) === k));
}

const LEADING_OPTIONS = {
  design: {
    kind: 'choice',
    label: 'Design',
    panel: 'main',
    choices: [{ value: 'auto', label: 'From the columns' }, ...designs.map(([value, { label }]) => ({ value, label }))],
    help: 'What you have logged, and so how the effect is found. By default it follows from the columns named.',
  },
  treatment: {
    kind: 'column',
    label: 'Change',
    panel: 'main',
    help: 'Whether a row got the change, or how much of it.',
  },
  outcome: { kind: 'column', label: 'Result', panel: 'main', help: 'The result that the change may have moved.' },
  covariates: {
    kind: 'columns',
    label: 'Adjust for',
    panel: 'main',
    help: 'What was settled before the change, and could sway both it and the result. By default, the other columns. "none" adjusts for nothing.',
  },
  estimand: {
    kind: 'choices',
    label: 'Effect on',
    panel: 'main',
    choices: Object.entries(merged(({ estimands }) => estimands)).map(([value, label]) => ({ value, label })),
    help: 'Whose average effect to report.',
  },
  method: methodOption(
    merged(({ methods }) => Object.fromEntries(Object.entries(methods).filter(([, { choice }]) => choice))),
  ),
  mediator: {
    kind: 'columns',
    label: 'Passes through',
    panel: 'more',
    help: 'What the change moves, which in turn moves the result.',
  },
  trapdoor: {
    kind: 'column',
    label: 'Trapdoor',
    panel: 'more',
    help: 'For napkin: Z, which sways the change and reaches the result in no other way.',
  },
  upstream: { kind: 'columns', label: 'Upstream', panel: 'more', help: 'For napkin: W, which sways the trapdoor.' },
  gold: {
    kind: 'column',
    label: 'Human',
    panel: 'more',
    help: 'The result as people gave it. An empty cell is an unlabelled row.',
  },
  judge: { kind: 'columns', label: 'Judges', panel: 'more', help: 'The result as automatic judges gave it.' },
  weight: { kind: 'column', label: 'Weight', panel: 'more', help: 'How much each row counts.' },
  propensity: {
    kind: 'column',
    label: 'Chance of the change',
    panel: 'more',
    help: "Each row's chance of getting the change: known, or fitted out of fold.",
  },
  mu0: {
    kind: 'column',
    label: 'Fitted without',
    help: 'Your own out-of-fold prediction of the result without the change.',
  },
  mu1: { kind: 'column', label: 'Fitted with', help: 'Your own out-of-fold prediction of the result with the change.' },
} as const satisfies Options;

/** What every design takes. */
export const GENERAL_OPTIONS = {
  treated: {
    kind: 'text',
    label: 'Changed arm',
    panel: 'more',
    help: 'The value of --treatment that means the change.',
  },
  control: {
    kind: 'text',
    label: 'Unchanged arm',
    panel: 'more',
    help: 'The value of --treatment to compare with. Rows with a third value are left out.',
  },
  item: {
    kind: 'column',
    label: 'Item',
    panel: 'more',
    help: "A row's id. Rows that share one are not taken as independent.",
  },
  cluster: {
    kind: 'column',
    label: 'Cluster',
    panel: 'more',
    help: 'Groups of related rows, such as a user or a conversation.',
  },
  categorical: {
    kind: 'columns',
    label: 'Numbers as names',
    panel: 'more',
    help: 'Columns whose numbers only name groups.',
  },
  map: {
    kind: 'text',
    label: 'Words as scores',
    panel: 'more',
    help: 'What each text of the result is worth, such as "good=1,bad=0".',
  },
  learner: {
    kind: 'choice',
    label: 'Learner',
    panel: 'more',
    choices: [
      { value: 'flexible', label: 'Curves, interactions and trees' },
      { value: 'glm', label: 'Straight lines' },
    ],
    help: 'What learns the chance of the change and the expected result.',
  },
  folds: {
    kind: 'number',
    label: 'Folds',
    integer: true,
    between: [0, 101],
    help: `Parts that are each predicted from the others. The default is ${DEFAULT_FOLDS}. 1 needs --learner glm.`,
  },
  clip: {
    kind: 'number',
    label: 'Clip',
    between: [-1e-12, 0.5],
    help: 'Chances are kept this far from 0 and 1. The default is 0.01.',
  },
  ...COMMON_OPTIONS,
} as const satisfies Options;

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type OwnOptions = Intersection<(typeof DESIGNS)[DesignName]['options']>;

export const EFFECT_OPTIONS = {
  ...LEADING_OPTIONS,
  ...(merged(({ options }) => options) as unknown as OwnOptions),
  ...GENERAL_OPTIONS,
} as const satisfies Options;

export type EffectSettings = Parsed<typeof EFFECT_OPTIONS>;
