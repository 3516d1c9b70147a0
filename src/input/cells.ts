// A longer word in these lists needs a larger LONGEST_VALUE_WORD in plain-text.ts.
const MISSING = /^(|na|n\/a|n\.a\.|#n\/a|#na|nan|-nan|null|\(null\)|none|nil|<na>|missing|\\n|-{1,2}|–|—|\?|\.)$/i;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const YES = /^(true|yes|y|pass|passed|correct|wahr|vrai|verdadero|✓|✔|✅)$/i;
const NO = /^(false|no|n|fail|failed|incorrect|wrong|falsch|faux|falso|✗|✘|❌)$/i;
/** "1,234" and "1.234" are each a thousand in one country and a fraction in another. */
const MAYBE_THOUSANDS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** A power or a footnote's mark, which normalising would turn into one more digit. */
const RAISED_DIGIT = /[²³¹⁰-₉]/;

export type Mark = '.' | ',';

/** What one cell says. `value` is NaN when it is missing. */
export interface Cell {
  value: number;
  /** The decimal mark, if there is one. */
  mark?: Mark;
  /** Whether that mark could separate thousands instead. */
  doubtful?: boolean;
  percent?: boolean;
}

/** Undefined for text that is no value. */
export function parseCell(raw: string): Cell | undefined {
  if (raw.length > 400 || RAISED_DIGIT.test(raw)) return undefined;
  const text = raw.normalize('NFKC').replace('−', '-');
  const percent = text.endsWith('%');
  const digits = percent ? text.slice(0, -1).trim() : text;
  const dotted = digits.replace(',', '.');
  if (NUMBER.test(dotted) && Number.isFinite(Number(dotted))) {
    const mark = dotted !== digits ? ',' : digits.includes('.') ? '.' : undefined;
    return { value: Number(dotted) / (percent ? 100 : 1), mark, percent, doubtful: MAYBE_THOUSANDS.test(digits) };
  }
  const value = MISSING.test(text) ? NaN : YES.test(text) ? 1 : NO.test(text) ? 0 : undefined;
  return value === undefined ? undefined : { value };
}

export function isValue(text: string): boolean {
  return !Number.isNaN(parseCell(text)?.value ?? NaN);
}

/** Finds a cell that could mean two things, given the other cells of its column. */
export class Ambiguity {
  private readonly certain = new Set<Mark>();
  private readonly doubtful = new Map<Mark, number>();
  private hasPercent = false;
  private bareAboveOne?: number;

  /** `usual` is the decimal mark that the file's format suggests. */
  constructor(private readonly usual: Mark) {}

  see({ value, mark, doubtful, percent }: Cell, row: number): void {
    if (mark && !doubtful) this.certain.add(mark);
    else if (mark && !this.doubtful.has(mark)) this.doubtful.set(mark, row);
    if (percent) this.hasPercent = true;
    else if (value > 1) this.bareAboveOne ??= row;
  }

  find(): { row: number; reason: string } | undefined {
    for (const [mark, row] of this.doubtful) {
      const settled = this.certain.size === 0 ? mark === this.usual : this.certain.size === 1 && this.certain.has(mark);
      if (!settled) return { row, reason: 'could be a fraction or thousands. Write it without a thousands separator' };
    }
    if (!this.hasPercent || this.bareAboveOne === undefined) return undefined;
    return { row: this.bareAboveOne, reason: 'stands among percentages. Give every cell a % sign, or none' };
  }
}
