// Items that are known only through sums of their scores, as a database gives them.

/** A constant, then a coefficient for each column of scores. */
export type Form = number[];

/** The items on which the same columns have a score, for one model or for two at once. */
export interface PowerSums {
  /** For each model, bit `j` is set if column `j` has a score. */
  patterns: number[];
  /** With z = (1, the first model's columns, the second's), the sums of z[i] × z[j] × z[k], as `cube[i][j][k]`. */
  cube: number[][][];
}

export interface SumsSource {
  /** The sums of one model, or of two on the items that they share, the lower number first. */
  sumsOf(first: number, second?: number): PowerSums[];
}

interface View {
  source: SumsSource;
  model: number;
  /** Which items count. */
  keeps(pattern: number): boolean;
  /** What stands in for a missing score, in each column. */
  fillers: number[];
  /** The value of each column that has only one. Using it, and not its sums, leaves a spread of exactly zero. */
  constants: (number | undefined)[];
  /** The column that holds these items' labels. Absent if they have none. */
  labelColumn?: number;
  /** Set when only the items shared with another model count. */
  within?: Bulk;
}

function contract(cube: PowerSums['cube'], [first = [1], second = [1], third = [1]]: number[][]): number {
  let total = 0;
  first.forEach((a, i) => second.forEach((b, j) => third.forEach((c, k) => (total += a * b * c * cube[i][j][k]))));
  return total;
}

/** One model's summarised items. Sums of products of up to three forms can be had from it. */
export class Bulk {
  readonly count: number;

  constructor(readonly view: View) {
    this.count = this.total();
  }

  changed(changes: Partial<View>): Bulk {
    return new Bulk({ ...this.view, ...changes });
  }

  /** The items with a score in a column, which is taken as their label. */
  scoredIn(column: number): Bulk {
    const keeps = (pattern: number) => this.view.keeps(pattern) && (pattern & (1 << column)) !== 0;
    return this.changed({ keeps, labelColumn: column });
  }

  /** The form that is a column's score. */
  column(column: number): Form {
    return [0, ...this.view.fillers.map((_, j) => Number(j === column))];
  }

  total(...forms: Form[]): number {
    return this.sharedTotal(this.view.within ?? this, forms, []);
  }

  /** Over the items that both have: the sum of the product of forms of these scores and of the other's. */
  sharedTotal(other: Bulk, own: Form[], theirs: Form[]): number {
    const [first, second] = [this.view.model, other.view.model];
    if (first > second) return other.sharedTotal(this, theirs, own);
    const side = Number(first < second);
    return this.view.source
      .sumsOf(first, side ? second : undefined)
      .filter(({ patterns }) => this.view.keeps(patterns[0]) && other.view.keeps(patterns[side]))
      .reduce(
        (total, { patterns, cube }) =>
          total +
          contract(cube, [
            ...own.map((form) => this.lift(form, patterns[0], 0)),
            ...theirs.map((form) => other.lift(form, patterns[side], side)),
          ]),
        0,
      );
  }

  /** A form as coefficients of z. */
  private lift([constant, ...slopes]: Form, pattern: number, side: number): number[] {
    const { fillers, constants } = this.view;
    const fixed = fillers.map((filler, j) => (pattern & (1 << j) ? constants[j] : filler));
    return [
      slopes.reduce((total, slope, j) => total + slope * (fixed[j] ?? 0), constant),
      ...(side ? slopes.map(() => 0) : []),
      ...slopes.map((slope, j) => (fixed[j] === undefined ? slope : 0)),
    ];
  }
}
