import type { Options, Parsed } from '../options';
import { DIALECTS } from './dialects';

export const METHODS_FROM_SUMS = ['auto', 'ppi++', 'ppi', 'classical', 'judge-only', 'rebias', 'rebias-npmle'];

/** The options of `score` that ask for more than the mean of equally weighted items, labelled at random. */
export const NOT_SUMMED = ['by', 'strata', 'cluster', 'weight', 'propensity', 'covariates', 'quantile'] as const;

export const SQL_OPTIONS = {
  table: {
    kind: 'text',
    label: 'Table',
    help: 'The table or view, as schema.name. Put a part with a dot in "quotes".',
  },
  dialect: {
    kind: 'choice',
    label: 'Dialect',
    choices: Object.entries(DIALECTS).map(([value, { label }]) => ({ value, label })),
    help: 'The warehouse. The default is duckdb. The last four were written from their documentation, and not run.',
  },
  model: { kind: 'column', label: 'Model', help: 'The model that a row belongs to. The default is "model".' },
  item: {
    kind: 'column',
    label: 'Item',
    help: 'The question or task. Pairs models and joins repeats. The default is "item".',
  },
  gold: { kind: 'column', label: 'Human', help: 'Human labels, NULL where there is none. The default is "human".' },
  judge: { kind: 'columns', label: 'Judges', help: 'Scores from up to four judges. The default is "judge".' },
  metric: { kind: 'column', label: 'Score', help: 'A score to take as it is, in place of labels and judges.' },
  boolean: { kind: 'columns', label: 'True or false', help: 'Those of the scores whose type is BOOLEAN.' },
  where: { kind: 'text', label: 'Where', help: 'A condition in SQL that picks the rows. It is put in as written.' },
} as const satisfies Options;

export type SqlSettings = Parsed<typeof SQL_OPTIONS>;
