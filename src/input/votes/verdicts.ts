import { parseCell } from '../cells';
import type { Column } from '../column';
import { wordsOf } from '../headings';

/** The kinds of vote that favour neither model. 0 is any other vote. */
export const DRAW = { bothGood: 1, bothBad: 2, tie: 3 } as const;

export interface Verdicts {
  /** The first seat's share of each vote, a half for a draw. NaN where there is none. */
  shares: Float64Array;
  draws: Uint8Array;
  readable: number;
  unreadable: number[];
  /** Whether any vote was a word or a name, and not a number. */
  worded: boolean;
}

const seat = (marks: string) =>
  new RegExp(`^(winner )?((model|response|answer|output|assistant) ?)?(${marks})( wins?| is better| better)?$`);
const WORDS: [RegExp, number, number][] = [
  [seat('a|left|first|(?<=\\D)1'), 1, 0],
  [seat('b|right|second|(?<=\\D)2'), 0, 0],
  [/^(tie )?both ?good$|^both$/, 0.5, DRAW.bothGood],
  [/^(tie )?both ?bad$|^neither$/, 0.5, DRAW.bothBad],
  [/^(tie|tied|draw|equal|same|tie inconsistent)$/, 0.5, DRAW.tie],
];

export function readVerdict(text: string): { share: number; draw: number; worded: boolean } | undefined {
  const words = wordsOf(
    text
      .replace(/^a\s*>+\s*b$|^b\s*<+\s*a$/i, 'a')
      .replace(/^b\s*>+\s*a$|^a\s*<+\s*b$/i, 'b')
      .replace(/^a\s*=\s*b$/i, 'tie'),
  );
  const [, share, draw] = WORDS.find(([pattern]) => pattern.test(words)) ?? [];
  if (share !== undefined && draw !== undefined) return { share, draw, worded: true };
  const value = parseCell(text)?.value;
  if (value === undefined || value < 0 || value > 1) return undefined;
  return { share: value, draw: value === 0.5 ? DRAW.tie : 0, worded: false };
}

/** Reads "model_a", "tie", a share from 0 to 1 and their like, or the winning model's own name. */
export function readVerdicts(column: Column, [first, second]: Column[]): Verdicts {
  const texts = column.distinct();
  const known = texts.map(readVerdict);
  const models = new Set([...first.distinct(), ...second.distinct()]);
  // Models may themselves be called A and B. The column holds names only if it never names a model that did not play.
  const playing = (row: number) => [first.text(row), second.text(row)].indexOf(texts[column.codes[row]]);
  const isName = texts.map((text) => text !== '' && models.has(text));
  const byName =
    isName.some(Boolean) &&
    column.codes.subarray(0, column.length).every((code, row) => !isName[code] || !known[code] || playing(row) >= 0);
  const found: Verdicts = {
    shares: new Float64Array(column.length),
    draws: new Uint8Array(column.length),
    readable: 0,
    unreadable: [],
    worded: false,
  };
  for (let row = 0; row < column.length; row++) {
    const winner = byName && isName[column.codes[row]] ? playing(row) : -1;
    const verdict = winner >= 0 ? { share: 1 - winner, draw: 0, worded: true } : known[column.codes[row]];
    found.shares[row] = verdict?.share ?? NaN;
    found.draws[row] = verdict?.draw ?? 0;
    found.worded ||= verdict?.worded ?? false;
    if (!verdict) found.unreadable.push(row);
    else if (!Number.isNaN(verdict.share)) found.readable++;
  }
  return found;
}
