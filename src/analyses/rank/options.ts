import { COMMON_OPTIONS, LABELS_OPTION } from '../common-options';
import { methodOption, type MethodEntry } from '../method-table';
import type { Options, Parsed } from '../options';

const DML_RANK =
  'Frauen, Deviyani, van der Schaar and Feuerriegel, "Nonparametric LLM Evaluation from Preference Data"';

export const RANK_METHODS = {
  dml: {
    choice: 'Every pair on its own',
    label: 'every pair on its own',
    kind: 'corrected',
    description:
      "DMLRank's debiased estimator, with cross-fitted models of the votes and of which pairs are played. Every opponent counts equally.",
    citation: DML_RANK,
  },
  'dml-bt': {
    choice: 'One strength for each model',
    label: 'one strength each',
    kind: 'corrected',
    description:
      "DMLRank's estimator under the Bradley-Terry model, with pairs weighted by how often they were played. With no judge and no context it is the maximum-likelihood fit.",
    citation: DML_RANK,
  },
  mle: {
    choice: 'Human votes alone',
    label: 'human votes alone',
    kind: 'labels',
    description: 'The Bradley-Terry maximum-likelihood fit to the human votes, with a sandwich variance.',
  },
  plugin: {
    choice: 'Predicted votes (no interval)',
    label: 'predicted votes',
    kind: 'guess',
    description: 'The plug-in estimator: the score of the learnt preferences, with no correction. It can be biased.',
    citation: DML_RANK,
  },
  'judge-only': {
    choice: 'Judge alone',
    label: 'judge alone',
    kind: 'judge',
    description: "The Bradley-Terry fit to the first judge's verdicts, taken at their word.",
  },
} as const satisfies Record<string, MethodEntry>;

export type RankMethod = keyof typeof RANK_METHODS;

/** `meaning` completes "A model's score is". */
export const SCORE_CHOICES = [
  {
    value: 'bradley-terry',
    label: 'Rating',
    meaning: 'its Bradley-Terry log-strength, shown as a rating around 1000. A lead of 100 wins 64% of votes',
  },
  {
    value: 'borda',
    label: 'Win rate against all',
    meaning: 'its Borda score: its win rate with every opponent counting equally',
  },
  {
    value: 'rank-centrality',
    label: 'Share of wins passed on',
    meaning: 'its rank centrality: the time spent on it by a walk from losers to winners',
  },
  {
    value: 'softmax',
    label: 'Chance of being picked',
    meaning: 'its Plackett-Luce chance of being picked first from all the models',
  },
  {
    value: 'copeland',
    label: 'Share of opponents beaten',
    meaning: 'its soft Copeland score: the share of opponents that it mostly beats',
  },
  {
    value: 'kemeny',
    label: 'Agreement with given orders',
    meaning: "not given. Each order's Kemeny score is the share of votes that agree with it",
  },
  {
    value: 'judge-error',
    label: "The judge's error",
    meaning: "the mean squared gap between the first judge's verdicts on it and what people would say",
  },
] as const;

export type ScoreName = (typeof SCORE_CHOICES)[number]['value'];

export const DEFAULT_SCORE: string = 'bradley-terry';

export const RANK_OPTIONS = {
  gold: {
    kind: 'column',
    label: 'Human',
    panel: 'main',
    help: 'Human votes. An empty cell is a row that nobody voted on.',
  },
  judge: { kind: 'columns', label: 'Judges', panel: 'main', help: 'Verdicts from automatic judges.' },
  by: {
    kind: 'column',
    label: 'Slice by',
    panel: 'main',
    help: 'Also give a leaderboard for each value of this column.',
  },
  score: { kind: 'choice', label: 'Score', panel: 'main', choices: SCORE_CHOICES, help: 'What to rank by.' },
  method: methodOption(RANK_METHODS),
  styleControl: {
    kind: 'switch',
    label: 'Style control',
    panel: 'main',
    help: 'Rank as if both answers were equally long, and neither stood first.',
  },
  labels: { ...LABELS_OPTION, panel: 'more' },
  item: { kind: 'column', label: 'Item', panel: 'more', help: 'The prompt. Votes on one prompt are not independent.' },
  seats: { kind: 'columns', label: 'Models', panel: 'more', help: 'The two columns that name the models.' },
  lengths: {
    kind: 'columns',
    label: 'Lengths',
    panel: 'more',
    help: "The two answers' lengths, or the answers themselves.",
  },
  covariates: {
    kind: 'columns',
    label: 'Context',
    panel: 'more',
    help: 'What is known of each prompt. Pairs such as chars_a,chars_b describe the answers, and turn on style control.',
  },
  prompt: { kind: 'column', label: 'Prompt text', panel: 'more', help: "The prompt's text, to use as context." },
  cluster: { kind: 'column', label: 'Cluster', panel: 'more', help: 'Groups of related prompts, such as one user’s.' },
  propensity: {
    kind: 'column',
    label: 'Label chance',
    panel: 'more',
    help: "Each row's chance of getting a human vote.",
  },
  voteWeights: {
    kind: 'numbers',
    label: 'Vote weights',
    panel: 'more',
    help: "A model's credit for a win, a loss, both good, both bad and a tie. The default is 1,0,0.5,0.5,0.5.",
  },
  learner: {
    kind: 'choice',
    label: 'Context model',
    panel: 'more',
    choices: [
      { value: 'auto', label: 'Automatic' },
      { value: 'trees', label: 'Curves and trees' },
      { value: 'splines', label: 'Curves' },
      { value: 'linear', label: 'Straight lines' },
      { value: 'constant', label: 'None' },
    ],
    help: 'How votes are predicted from context.',
  },
  bands: {
    kind: 'choice',
    label: 'Joint intervals',
    panel: 'more',
    choices: [
      { value: 'max-gaussian', label: 'As tight as they can be' },
      { value: 'bonferroni', label: 'Cautious' },
    ],
    help: 'How intervals and ranks are made to hold for all models at once.',
  },
  rankings: {
    kind: 'texts',
    label: 'Orders',
    panel: 'more',
    help: 'For the score kemeny: orders such as "a>b>c,b>a>c".',
  },
  temperature: {
    kind: 'number',
    label: 'Softness',
    panel: 'more',
    between: [0, 10],
    help: 'For the score copeland: how soft its step is. The default is 0.1.',
  },
  ...COMMON_OPTIONS,
} as const satisfies Options;

export type RankSettings = Parsed<typeof RANK_OPTIONS>;
