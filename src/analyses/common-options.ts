import type { Options } from './options';

export const DEFAULT_CONFIDENCE = 0.95;
export const DEFAULT_SEED = 0;

/** What every analysis takes, besides its methods. */
export const COMMON_OPTIONS = {
  confidence: {
    kind: 'number',
    label: 'Confidence',
    panel: 'main',
    between: [0.5, 1],
    choices: [0.95, 0.9, 0.99, 0.8].map((value) => ({ value, label: `${value * 100}%` })),
    help: `How often an interval should hold the truth. The default is ${DEFAULT_CONFIDENCE}.`,
  },
  textbook: {
    kind: 'switch',
    label: 'Published formulas',
    panel: 'more',
    help: 'Use the published formulas, which are too narrow with few labels.',
  },
  sheet: { kind: 'text', label: 'Sheet', panel: 'more', help: 'The sheet of a workbook to read.' },
  encoding: {
    kind: 'text',
    label: 'Encoding',
    panel: 'more',
    help: 'The code page of text that is not Unicode, such as windows-1251 or shift_jis.',
  },
  seed: { kind: 'number', label: 'Seed', integer: true, help: 'Seeds the folds and other random draws.' },
} as const satisfies Options;

export const NULL_OPTION = {
  kind: 'number',
  label: 'Test against',
  panel: 'more',
  help: 'The value that "bias pooled" rows are tested against. The default is the middle of the scale, or 0.',
} as const satisfies Options[string];

export const TEXTBOOK_WARNING =
  'These are the published formulas. With few labels their intervals are too narrow, and can have zero width.';

export const LABELS_OPTION = {
  kind: 'file',
  label: 'Labels file',
  panel: 'main',
  help: 'Human labels kept apart from the results: a table, or a Label Studio export. --gold then names its column. "none" also ignores NAME.labels.csv.',
} as const satisfies Options[string];

/** With fewer labels than this, nothing can be learnt about a judge. */
export const FEWEST_CORRECTING_LABELS = 5;
