import { mean } from '../../src/numeric/moments';

export const SEED = 1;

export interface Bounds {
  lower: number | null;
  upper: number | null;
}

/** Counts how often intervals hold the truth. A missing bound excludes nothing. */
export class Tally {
  private readonly hits: number[] = [];
  private readonly widths: number[] = [];

  add({ lower, upper }: Bounds, truth: number): void {
    this.hits.push(Number((lower ?? -Infinity) <= truth && truth <= (upper ?? Infinity)));
    if (lower !== null && upper !== null) this.widths.push(upper - lower);
  }

  result() {
    const narrowest = this.widths.reduce((a, b) => Math.min(a, b), Infinity);
    return {
      coverage: mean(this.hits),
      width: mean(this.widths),
      narrowest,
      bounded: this.widths.length / this.hits.length,
    };
  }
}
