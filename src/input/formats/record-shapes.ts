// The lines of a log mostly have the same fields in the same order. A pattern made from one then checks each of the
// others and picks out its cells, with no object made. What fits no pattern is left to JSON.parse.
import { isObject, listOf, textOf, type JsonObject } from '../json-values';
import { parseJson } from './json-scanner';

const SPACE = '[ \\t]*';
const UNESCAPED = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${UNESCAPED}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${UNESCAPED})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?`;
const SCALAR = `(?:${STRING}|${NUMBER}|true|false|null|NaN)`;
const LIST = String.raw`\[${SPACE}(?:${SCALAR}${SPACE}(?:,${SPACE}${SCALAR}${SPACE})*)?\]`;
/** Whole numbers, and decimals that are short enough to be printed again just as they are written. */
const PRINTS_ALIKE = /^(?:0|-?[1-9]\d*|(?=.{3,16}$)-?(?!0\.0{6})\d+\.\d*[1-9])$/;

/** A line that fits none has been tried against every shape, so there are few. */
const MOST = { shapes: 4, patternLength: 20_000 };
/** One in this many of the records that fitted no shape is looked at, so a short or shapeless file costs nothing more. */
const LOOK_EVERY = 32;

/** A pattern for the objects that have this one's keys, with a group for each field that `flatten` gives. */
function patternOf(record: JsonObject): string {
  const fields = Object.entries(record).map(([key, value]) => {
    const name = JSON.stringify(key).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
    const inner = isObject(value) ? patternOf(value) : Array.isArray(value) ? `(${LIST})` : `(${SCALAR})`;
    return `${name}${SPACE}:${SPACE}${inner}${SPACE}`;
  });
  return `\\{${SPACE}${fields.join(`,${SPACE}`)}\\}`;
}

/** What `textOf` gives for the value that some JSON stands for. */
function cellOf(json: string): string {
  const first = json[0];
  if (first === '"') return (json.includes('\\') ? (JSON.parse(json) as string) : json.slice(1, -1)).trim();
  if (first === '[') return textOf(parseJson(json));
  if (first === 'n') return '';
  return first > '9' || PRINTS_ALIKE.test(json) ? json : String(Number(json));
}

export class RecordShapes {
  private readonly shapes: { source: string; pattern: RegExp; positions: number[]; cells: string[] }[] = [];
  private unfitted = 0;

  constructor(private readonly take: (cells: readonly string[], line: number) => void) {}

  /** Hears of a record that was parsed. `positionOf` gives the column of each of its `fields`. */
  learn(record: JsonObject, fields: [string, unknown][], positionOf: (name: string) => number): void {
    if (++this.unfitted % LOOK_EVERY !== 0 || this.shapes.length === MOST.shapes) return;
    if (fields.some(([, value]) => listOf(value).some((part) => isObject(part) || Array.isArray(part)))) return;
    const source = patternOf(record);
    if (source.length > MOST.patternLength || this.shapes.some((shape) => shape.source === source)) return;
    const positions = fields.map(([name]) => positionOf(name));
    this.shapes.push({ source, pattern: new RegExp(source, 'y'), positions, cells: [] });
  }

  /** Takes the record that starts at `at`, if it has a known shape. Returns its length, or else 0. */
  read(text: string, at: number, line: number): number {
    for (const { pattern, positions, cells } of this.shapes) {
      pattern.lastIndex = at;
      const found = pattern.exec(text);
      if (!found) continue;
      for (let field = 0; field < positions.length; field++) cells[positions[field]] = cellOf(found[field + 1]);
      this.take(cells, line);
      return found[0].length;
    }
    return 0;
  }
}
