const STRIDE = 0x9e3779b9 | 0;

/** Seeded random numbers, from the SplitMix32 generator. */
export class Random {
  constructor(private state: number) {}

  uniform(): number {
    this.state = (this.state + STRIDE) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (((mixed ^ (mixed >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  }

  /** 1 with the given probability, else 0. */
  flip(probability: number): number {
    return this.uniform() < probability ? 1 : 0;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Moves on as far as `normal` would. */
  skipNormal(): void {
    this.state = (this.state + 2 * STRIDE) | 0;
  }

  /** An integer from 0 up to, but not including, `count`. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  shuffled<T>(values: readonly T[]): T[] {
    const result = [...values];
    for (let i = result.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      [result[i], result[j]] = [result[j], result[i]];
    }
    return result;
  }

  /** `count` different positions out of `size`. */
  choose(size: number, count: number): Set<number> {
    const chosen = new Set<number>();
    while (chosen.size < Math.min(count, size)) chosen.add(this.below(size));
    return chosen;
  }
}
