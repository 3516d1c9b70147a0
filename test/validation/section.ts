// The shape of one table of docs/evidence.md.
//
// To add one: export it in a `SECTIONS` record beside its simulation, list that record in sections.ts, and run
// `npm run validate -- NAME`. That stores results/NAME.json and draws the page again. Commit all three.
//
// The page and its figure (docs/images/evidence.svg) are generated, so never merge them by hand. On a conflict, resolve the other files, run
// `npm run validate -- --page`, and add what it writes.

export interface Line {
  name: string;
  /** One for each header after the first. NaN is shown as a dash. */
  figures: number[];
  /** Whether it met the section's target. A line with no target leaves it out. */
  met?: boolean;
}

/** The headers of the columns that hold an interval's coverage and mean width. */
export interface Columns {
  coverage: string;
  width?: string;
}

/** Says which figures of a section go into a method's row of the summary table, and into the figure. */
export interface Summary extends Columns {
  /** The analysis and the method, as `score ppi++`. For an effect, the design and the method, as `backdoor dml`. */
  method: string;
  /** The names of the lines that count. All of them, if left out. */
  lines?: RegExp;
  /** The same runs with the published formula. */
  textbook?: Columns;
  /** The column that widths are divided by: that of the labels alone. `true` if they are such ratios already. */
  over?: string | true;
  /** 0.95, if left out. */
  nominal?: number;
}

/** A figure that a paper prints, beside the cell of this section that measures it. */
export interface Published {
  /** Authors and title. */
  paper: string;
  /** Where the paper has it, and what it is. */
  what: string;
  /** A pair where the paper gives a range. */
  theirs: number | [low: number, high: number];
  line: string;
  column: string;
  /** The greatest difference that counts as a match. */
  within: number;
  /** What is known about a difference. */
  note?: string;
}

export interface Section {
  title?: string;
  /** A sentence or two of Markdown on what is simulated, and what the columns mean. */
  design?: string;
  /** For each line. Words, where they differ: `2,000, and 500 for the textbook formula`. */
  runs?: number | string;
  /** What `met` asks of a line, in words: `Coverage of 0.94`. */
  target?: string;
  /** The first is that of the lines' names. `summary` and `published` refer to the others, which must differ. */
  headers: string[];
  /** All randomness is seeded, so that the same code gives the same lines. */
  lines(): Iterable<Line> | AsyncIterable<Line>;
  /** Set when it reads ../shared/data. It is skipped where that is missing. */
  onPublicData?: boolean;
  /** Why it cannot run on this machine, if it cannot. A skipped section keeps its stored result. */
  skip?(): string | undefined;
  /** What is known about its misses, or a weakness that has no target. Shown under "Where it falls short". */
  shortfall?: string;
  summary?: Summary[];
  published?: Published[];
}

/** The usual headers of an interval's columns, as a summary names them. */
export const BESIDE_TEXTBOOK = {
  coverage: 'Coverage',
  width: 'Width',
  textbook: { coverage: 'Textbook: coverage', width: 'Textbook: width' },
};

export function withTextbook(runs: number, textbookRuns: number): string {
  return `${runs}, and ${textbookRuns} for the textbook formula`;
}
