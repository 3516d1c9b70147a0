import type { SumsSource } from '../numeric/bulk';
import type { ValueFacts } from '../numeric/value-facts';
import type { Columns, InputSummary, Notice, Place, Report } from '../report/report';
import type { Origin } from './origin';
import type { Harness } from './table';

/** A column of names. Codes follow the names' own order (shorter first, then by bytes), never the order of rows. */
export interface Keys {
  codes: Int32Array;
  count: number;
  name(code: number): string;
}

/** Rows that a warehouse reduced to sums. Their columns are the judges', or else the one score. */
export interface Summarised extends SumsSource {
  /** The rows of each model that have scores in the same columns, before repeats are averaged. */
  tallies: { model: number; pattern: number; rows: number; facts: (ValueFacts | undefined)[] }[];
}

/** One thing measured. Arrays have an entry for each row, NaN where it has no value, and must not be written to. */
export interface Measure {
  name: string;
  /** Absent when there are judge scores alone. */
  labels?: Float64Array;
  judges: { name: string; scores: Float64Array }[];
  /** 1 where the measure does not apply to a row, so that its lack of a score is no fault. */
  absent?: Uint8Array;
  /** Further rows, on items that no listed row has. */
  summarised?: Summarised;
}

/** What a report says of labels that were kept apart from the results. */
export type LabelSources = Pick<Report, 'labelFile' | 'labelLogs' | 'labelling'>;

/** Any number of long or wide tables, as one long table whose columns have roles. */
export interface Dataset {
  rowCount: number;
  /** The rows of the table that the input summarises, if it does. */
  sourceRows?: number;
  model: Keys;
  /** Absent when nothing identifies items, so rows cannot be paired. */
  item?: Keys;
  by?: Keys;
  strata?: Keys;
  cluster?: Keys;
  /** Finite and not negative. */
  weights?: Float64Array;
  /** In proportion to each labelled row's chance of having been labelled. */
  propensities?: Float64Array;
  /** The main one first. */
  measures: Measure[];
  inputs: InputSummary[];
  columns: Columns;
  notices: Notice[];
  /** 1 where the model or its scorer failed to run. Absent if none did. */
  errored?: Uint8Array;
  harness?: Harness;
  /** Set when each row is a contest with another model, so that no model was meant to have every item. */
  meetsOthers?: boolean;
  /** The models that judged, where the files name them. */
  judgeNames?: string[];
  labelSources?: LabelSources;
  /** The ends of the scale on which drawn labels were asked for. */
  labelRange?: [number, number];
  locate(row: number): Place;
  origin(row: number): Origin;
}

/** Column roles that the user gave. A missing one is guessed; `none` says that there is no such column. */
export type GivenRoles = Omit<Columns, 'layout' | 'guessed' | 'seats' | 'covariates' | 'prompt' | 'lengths'> & {
  layout?: string;
};
