import type { ClassifierDetails } from './classifier-details';
import type { EffectDetails } from './effect-details';
import type { TrainingDetails } from './training-details';

/** The plain JSON that every analysis returns and every view draws. Keys are only ever added. */
export interface Report {
  formatVersion: 1;
  analysis: string;
  inputs: InputSummary[];
  columns: Columns;
  /** Plain sentences, the most important first. */
  verdict: string[];
  rows: Row[];
  notices: Notice[];
  confidence: number;
  counts: { models: number; rows: number; labels: number };
  /** One entry for each distinct `metric` in `rows`, the main one first. */
  metrics: Metric[];
  judges: JudgeSummary[];
  /** One entry for each distinct `method` in `rows`, the primary one first. */
  methods: MethodSummary[];
  /** Sentences for "Method and assumptions". */
  assumptions: string[];
  figures: Figure[];
  /** On a ranking from votes. */
  votes?: VoteDetails;
  /** Set when human labels were joined from a file of their own. */
  labelFile?: LabelSummary;
  /** On scores and comparisons: what became of each model's rows, on the main metric. */
  outcomes?: Outcomes[];
  /** For each model whose pass/fail items were tried several times. */
  repeats?: Repeats[];
  /** On a comparison, when asked for. */
  changes?: Changes;
  /** The logs of drawn rows and their labels that were read, and what came of their lines. */
  labelLogs?: { path: string; sha256: string }[];
  labelling?: Labelling;
  /** On a comparison with `failIfWorse`. */
  gate?: Gate;
  /** On a plan. */
  plan?: PlanDetails;
  /** On a plan with a `budget`. */
  draw?: Draw;
  /** Set when the rows are not models' scores: what one row is, and what its estimate is, and plain words for its names and metrics. */
  wording?: {
    noun: string;
    estimate: string;
    plain?: Record<string, string>;
    /** Set when the estimates have no intervals by design and all rest on the same rows, as a scorer's weights do. */
    bare?: true;
  };
  /** Further tables, as they are shown. */
  tables?: { title: string; columns: TableColumn[] }[];
  regression?: RegressionDetails;
  classifiers?: ClassifierDetails;
  training?: TrainingDetails;
  effect?: EffectDetails;
}

export interface RegressionDetails {
  family: string;
  /** The coefficients that hold together, as for a ranking. */
  region?: Omit<NonNullable<VoteDetails['region']>, 'allEqualPValue'>;
  /** What each method says of itself, such as its weight on the judge. */
  details: Record<string, Record<string, unknown>>;
}

/** One column of a printed table. */
export interface TableColumn {
  header: string;
  numeric: boolean;
  cells: string[];
}

/** Counts of drawn rows. */
export interface Labelling {
  used: number;
  /** Labelled, in a batch that is not finished. */
  held: number;
  open: number;
  skipped: number;
  /** Labelled for an answer that has since changed, or that is gone. */
  changed: number;
  gone: number;
}

/** One line of a log of labels. docs/labelling.md describes the fields. */
export interface LogLine {
  item: string;
  task: string;
  model: string;
  opponent: string;
  label: string;
  probability: number;
  pool: number;
  batch: string;
  stratum: string;
  metric: string;
  scale: string;
  repeat: number;
  checked: string;
  fingerprint: string;
  results: string;
  rater: string;
  time: string;
}

export interface DrawnRow extends LogLine {
  prompt: string;
  /** One answer, or two for a vote. None if the file holds none. */
  answers: string[];
  reference: string;
  place: Place;
  /** The log that takes its label, and the model's name there. Absent if the results are not a file. */
  log?: { path: string; model: string; opponent: string };
}

export interface Draw {
  /** `resumed` rows were drawn earlier and still lack a label. `changed` ones have a new answer. */
  status: 'new' | 'resumed' | 'changed';
  written: boolean;
  /** The rows to label, in random order, and how many more of their batch are done. */
  rows: DrawnRow[];
  done: { labelled: number; skipped: number };
  /** The lines of the log that was given as `labels`. */
  earlier: LogLine[];
  /** What a label may be. Null for votes. A win rate is labelled by setting the answer against the reference. */
  scale: (ScaleSummary & { againstReference?: true }) | null;
}

export interface Gate {
  passed: boolean;
  baseline: string;
  margin: number;
  checks: {
    name: string;
    metric: string;
    outcome: 'passed' | 'worse' | 'too-little-data' | 'incomplete' | 'unreliable' | 'not-comparable';
    /** What would settle it four times in five, for each model, if the gap is as it seems. */
    more?: { labels: number; items: number };
  }[];
}

export interface PlanDetails {
  design: string;
  halfWidth?: number;
  effect?: number;
  power?: number;
  /** What is counted: human labels, items to run, or votes. */
  unit: 'label' | 'item' | 'vote';
  /** The share of the labels' variance that the judge explains. */
  rSquared?: number;
  /** With several models or pairs: the needs of up to 12, the largest first. The rows give that one. */
  models?: { name: string; labelled: number; needed: number; reachable: boolean }[];
  /** The cheapest mix. Labelled rows are judged too, unless `unlabelled` is 0. */
  cost?: {
    labels: number;
    unlabelled: number;
    cost: number;
    worth: number;
    correlation: number;
    halfWidth: number;
  };
  /** For votes that people have all given: the pairs that the next contests should go to. */
  pairs?: { name: string; opponent: string; share: number; votes: number }[];
  /** For a partial run: the items to run next. */
  items?: { name: string; item: string }[];
}

export interface LabelSummary {
  path: string;
  sha256: string;
  columns: string[];
  /** Labels that found their result, duplicates among them. */
  matched: number;
  unmatched: number;
  duplicates: number;
  raters: number;
  /** The share of pairs of raters who agree, and Krippendorff's alpha. Null unless some answer had two raters. */
  agreement: number | null;
  alpha: number | null;
}

export interface Outcomes {
  name: string;
  metric: string;
  rows: number;
  errored: number;
  unscored: number;
  /** Null unless the scale is pass/fail. */
  wrong: number | null;
}

export interface ItemNote extends Place {
  item: string;
  task?: string;
}

export interface Repeats {
  name: string;
  metric: string;
  k: number;
  /** Those with k tries or more. */
  items: number;
  /** The chance that one of k tries passes, and that all do. */
  passAtK: Bounded;
  allPass: Bounded;
  /** How many items both passed and failed, and the first of them. */
  flipped: number;
  flips: (ItemNote & { passes: number; tries: number })[];
}

export interface Changes {
  name: string;
  baseline: string;
  sharedItems: number;
  fixed: ChangedItems;
  broke: ChangedItems;
}

export interface ChangedItems {
  count: number;
  /** The largest changes first. `byJudge` marks those where one side had no human label. */
  items: (ItemNote & { before: number; after: number; byJudge: boolean })[];
}

export interface VoteDetails {
  /** Each pair that met, once. */
  headToHead: Meeting[];
  /** With style control: what the first seat and each feature of the answers add, in log-strength. */
  style: (Bounded & { name: string })[];
  /** The scores t that hold together are those with (t - centre)' covariance⁺ (t - centre) ≤ radiusSquared. */
  region?: {
    names: string[];
    centre: number[];
    covariance: number[][];
    dimension: number;
    radiusSquared: number;
    allEqualPValue: number;
  };
  /** With two models: the sign test on the prompts that one of them won. */
  exactTest?: { wins: number; losses: number; pValue: number };
}

export interface Meeting {
  name: string;
  opponent: string;
  wins: number;
  ties: number;
  losses: number;
  /** The share that `name` won, with ties as half. */
  rate: Bounded;
  /** Against an even split, allowing for the number of pairs. */
  outcome: 'higher' | 'lower' | 'unclear';
}

/** A plot that explains a result, as data. */
export interface Figure {
  id: string;
  title: string;
  caption: string;
  /** Set when it is part of the answer, and is shown unasked. */
  prominent?: boolean;
  /** The axes' labels. */
  x: string;
  y: string;
  /** Set when x only numbers things, from 1. They are then drawn by name, one to a row, with y running across. */
  names?: string[];
  series: { label: string; kind: 'line' | 'dashed' | 'dotted' | 'bars' | 'points'; points: [x: number, y: number][] }[];
}

export interface Bounded {
  estimate: number;
  lower: number | null;
  upper: number | null;
}

export interface InputSummary {
  path: string;
  format: string;
  rows: number;
  sha256: string;
  /** Every column's name, in the file's order. For a warehouse's summary, those of the table that it sums. */
  columns: string[];
  /** Set for a warehouse's summary, which gives only scores and comparisons. */
  summarised?: true;
}

/** The columns in use, whether given or guessed. */
export interface Columns {
  layout: 'long' | 'wide';
  item?: string;
  model?: string;
  gold?: string;
  judge?: string[];
  metric?: string[];
  by?: string;
  strata?: string;
  cluster?: string;
  weight?: string;
  propensity?: string;
  /** In a file of votes: the columns that name the two models. */
  seats?: string[];
  covariates?: string[];
  classifiers?: string[];
  prompt?: string;
  lengths?: string[];
  /** The roles above that were guessed rather than given. */
  guessed: string[];
}

export interface Metric {
  name: string;
  scale: ScaleSummary;
  /** In a report of effects, set for what is no difference, such as a share. */
  unsigned?: boolean;
}

export interface ScaleSummary {
  kind: 'pass-fail' | 'rating' | 'continuous';
  /** Null when the scale has no known ends. */
  low: number | null;
  high: number | null;
  guessed: boolean;
  /** Set for log-strengths, which people see as ratings around 1000. */
  elo?: true;
}

export interface Row {
  name: string;
  metric: string;
  /** The slice, or null for the overall row. */
  group: string | null;
  /** In a comparison, `estimate` is `name` minus `baseline`. */
  baseline: string | null;
  method: string;
  /** Exactly one row is primary for each name, metric, group and baseline. The others stand beside it. */
  primary: boolean;
  estimate: number;
  lower: number | null;
  upper: number | null;
  standardError: number | null;
  items: number;
  labelled: number;
  /** How many labels alone would be as precise. Null for the judge's view. */
  effectiveLabels: number | null;
  /** The range of ranks that holds for all models at once. On primary rows of `score`, where there is a ranking. */
  rankLow?: number;
  rankHigh?: number;
  /** Set when some models never met the others. Scores compare within a league only, and so does its own rank range. */
  league?: { number: number; rankLow: number; rankHigh: number };
  /** Set when the votes give no limit to how far the model is from the rest. */
  lopsided?: 'unbeaten' | 'winless';
  /** On an overall row beside slices: whether each item or each slice counts equally. */
  averaging?: 'items' | 'slices';
  /** Set when the row is on the judge's own scale and so does not belong on the metric's axis. */
  scale?: ScaleSummary;
  pValue?: number | null;
  adjustedPValue?: number | null;
  simultaneousLower?: number | null;
  simultaneousUpper?: number | null;
  /** In a comparison: what the simultaneous interval says of `name` against `baseline`. */
  outcome?: 'higher' | 'lower' | 'unclear';
  /** The smallest true gap that this comparison would find four times in five. */
  detectableGap?: number | null;
  sharedItems?: number;
  /** For a model that ran on part of the items: what it would score on exactly these items, were all of them run. */
  fullRun?: Bounded;
  /** On a row with its bias pooled: what `pValue` tests against. There `adjustedPValue` is Benjamini and Hochberg's. */
  nullValue?: number;
  /** On such a row: whether its bias is unlike the others', so that its interval deserves no trust. */
  unusualBias?: boolean;
  /** On a coefficient that is the log of an odds or rate ratio: that ratio. */
  ratio?: Bounded;
  /** On a plan's `labels`: whether the rows at hand allow it, and how many are still to come. */
  reachable?: boolean;
  more?: number;
}

export interface Notice {
  level: 'info' | 'warning';
  code: string;
  message: string;
  /** The first few lines that it is about, counted from 1. */
  lines?: Place[];
  /** Options that would mend it, for the panel to offer. */
  remedy?: { label: string; options: Record<string, unknown> };
}

/** Counted from 1. In a binary format, the line is the row's number. */
export interface Place {
  path: string;
  line: number;
  /** For one cell: its column's header and its text, and where on the line it starts if the file is text. */
  heading?: string;
  text?: string;
  column?: number;
}

export interface JudgeSummary {
  judge: string;
  /** The model, or null for all models together. */
  name: string | null;
  labelled: number;
  /** The judge's mean less the corrected one. Null when the judge is on another scale than the labels. */
  bias: Bounded | null;
  /** The share of labelled items on which the judge gave the label's value. Null unless both share a stepped scale. */
  agreement: number | null;
  correlation: number | null;
  /** On votes: how much more the judge gives the first seat, and the longer answer, than people do. */
  seatBias?: Bounded | null;
  lengthBias?: Bounded | null;
}

export interface MethodSummary {
  id: string;
  /** Plain words, for a legend. */
  label: string;
  /** Which marker a view draws for it. */
  kind: 'corrected' | 'labels' | 'judge' | 'pooled' | 'guess';
  description: string;
  citation?: string;
}
