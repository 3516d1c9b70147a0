import { Column, type Numbers } from './column';
import { tallyText, type TextTally } from './plain-text';
import type { RawRows } from './raw-rows';
import type { TextPool } from './text-pool';

/**
 * A column of text that the analysis is unlikely to use. Its cells are only counted. It answers as any column does:
 * from the counts where those settle the question, and otherwise by having the file read again.
 */
export class SkippedColumn extends Column {
  /** The runs of rows whose cells are not in `kept`. */
  readonly gaps: { from: number; to: number }[] = [];
  /** Set once the cells have been read after all. */
  recovered?: Column;
  private readonly tally: TextTally = { filled: 0, plainText: 0 };

  constructor(
    /** The first cells, and any later ones that did not come straight from their bytes. */
    readonly kept: Column,
    private readonly recover: (column: SkippedColumn) => Column,
  ) {
    super(kept.name, kept.decimalMark, kept.keepsText);
    this.length = kept.length;
  }

  private get whole(): Column {
    return this.gaps.length === 0 ? this.kept : (this.recovered ?? this.recover(this));
  }

  override get pool(): TextPool {
    return this.whole.pool;
  }

  override get codes(): Int32Array {
    return this.whole.codes;
  }

  override push(cell: string): void {
    this.kept.push(cell);
    this.length++;
  }

  /** @internal */
  override pushRaw(rows: RawRows, position: number, from: number, to: number): void {
    tallyText(this.tally, rows, position, from, to);
    this.leaveGap(to - from);
  }

  /** Adds cells that were counted elsewhere. */
  pushCounted(count: number, { filled, plainText }: TextTally): void {
    this.tally.filled += filled;
    this.tally.plainText += plainText;
    this.leaveGap(count);
  }

  override reserve(): void {}

  override seal(): void {
    this.kept.seal();
  }

  override hasMoreTextsThan(count: number): boolean {
    return this.kept.hasMoreTextsThan(count) || this.whole.hasMoreTextsThan(count);
  }

  override holdsNumbers(): boolean {
    const { readable, unreadable } = this.kept.numbers();
    const { filled, plainText } = this.tally;
    return readable + filled - plainText > unreadable.length + plainText && this.whole.holdsNumbers();
  }

  override text(row: number): string {
    return (row < this.gaps[0]?.from ? this.kept : this.whole).text(row);
  }

  override rowsMatching(pattern: RegExp): number[] {
    return this.whole.rowsMatching(pattern);
  }

  override numbers(): Numbers {
    return this.whole.numbers();
  }

  private leaveGap(count: number): void {
    const last = this.gaps.at(-1);
    if (last?.to === this.length) last.to += count;
    else if (count > 0) this.gaps.push({ from: this.length, to: this.length + count });
    this.length += count;
  }
}
