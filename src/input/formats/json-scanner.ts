import { InputError } from '../../report/input-error';
import { LIMITS, megabytes } from '../limits';

/** An object's key, or 0 for any place in a list. */
export type JsonPath = (string | 0)[];

export interface JsonVisitor {
  /** Whether to go into an object or list, to parse it whole, or to pass over it without holding it. */
  route(path: JsonPath, isList: boolean): 'enter' | 'whole' | 'skip';
  /** Hears of each finished value. Returning true takes it, so that its parent does not keep it. */
  value(path: JsonPath, value: unknown, line: number): boolean;
  /** May take an outermost value of one line straight from the text. Returns its length, or else 0. */
  skim?(text: string, at: number, line: number): number;
}

interface Frame {
  container: unknown[] | Record<string, unknown>;
  line: number;
  expects: 'key' | 'colon' | 'value' | 'comma';
  /** The size of what it has kept. */
  bytes: number;
}

/** A value that is being passed over, character by character. */
interface Span {
  pieces?: string[];
  bytes: number;
  line: number;
  depth: number;
  inString: boolean;
  escaped: boolean;
  /** The length of the run of digits in hand, or less than zero after a decimal point. */
  digits: number;
  needsMending: boolean;
}

const [QUOTE, BACKSLASH, NEWLINE] = [0x22, 0x5c, 0x0a];
const STRING_OR_ODDITY = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** Python writes NaN and Infinity, and ids too long for a double. They become strings. */
function mend(text: string): string {
  return text.replace(STRING_OR_ODDITY, (token) => (/^-?(\d{16,}|Infinity|NaN)$/.test(token) ? `"${token}"` : token));
}

export function parseJson(text: string, needsMending = /[NI]|\d{16}/.test(text)): unknown {
  return JSON.parse(needsMending ? mend(text) : text);
}

export class BrokenJson extends InputError {
  constructor(
    path: string,
    readonly line: number,
  ) {
    super(`${path}, line ${line}: the JSON is broken or cut off here. Mend it, or write the file again.`);
  }
}

/** Streams one or more JSON values. It finds where each ends, and leaves the parsing of it to JSON.parse. */
export class JsonScanner {
  line = 1;
  private readonly frames: Frame[] = [];
  private readonly path: JsonPath = [];
  private span?: Span;

  constructor(
    private readonly file: string,
    private readonly visitor: JsonVisitor,
  ) {}

  /** Whether a value has begun and not ended. */
  get isOpen(): boolean {
    return this.span !== undefined || this.frames.length > 0;
  }

  push(text: string): void {
    for (let at = 0; at < text.length;) {
      if (this.span) at = this.continueSpan(this.span, text, at);
      else if (text.charCodeAt(at) <= 0x20) this.line += Number(text.charCodeAt(at++) === NEWLINE);
      else at += (this.frames.length === 0 && this.visitor.skim?.(text, at, this.line)) || this.step(text[at]);
    }
  }

  end(): void {
    if (this.isOpen) throw new BrokenJson(this.file, this.frames.length > 0 ? this.line : (this.span?.line ?? 1));
  }

  /** Takes one character outside any span, and says whether it was used up. */
  private step(character: string): 0 | 1 {
    const frame = this.frames.at(-1);
    const inList = Array.isArray(frame?.container);
    if (
      frame &&
      character === (inList ? ']' : '}') &&
      (frame.expects === 'comma' || frame.expects === (inList ? 'value' : 'key'))
    ) {
      this.frames.pop();
      this.path.pop();
      this.finish(frame.container, frame.line, frame.bytes);
    } else if (frame?.expects === 'comma' || frame?.expects === 'colon') {
      if (character !== (frame.expects === 'comma' ? ',' : ':')) throw new BrokenJson(this.file, this.line);
      frame.expects = frame.expects === 'comma' && !inList ? 'key' : 'value';
    } else {
      const opens = character === '{' || character === '[';
      if (frame?.expects === 'key' ? character !== '"' : ',:]}'.includes(character))
        throw new BrokenJson(this.file, this.line);
      const route = opens ? this.visitor.route(this.path, character === '[') : 'whole';
      if (route !== 'enter') {
        const pieces = route === 'whole' ? [] : undefined;
        this.span = {
          pieces,
          bytes: 0,
          line: this.line,
          depth: 0,
          inString: false,
          escaped: false,
          digits: 0,
          needsMending: false,
        };
        return 0;
      }
      // With no prototype, a key such as "__proto__" is an ordinary key.
      const container = character === '[' ? [] : (Object.create(null) as Record<string, unknown>);
      this.frames.push({ container, line: this.line, expects: character === '[' ? 'value' : 'key', bytes: 0 });
      this.path.push(0);
    }
    return 1;
  }

  private continueSpan(span: Span, text: string, from: number): number {
    let [at, done] = [from, false];
    while (at < text.length && !done) {
      if (span.inString) {
        at = this.passString(span, text, at);
        done = !span.inString && span.depth === 0;
        continue;
      }
      const code = text.charCodeAt(at);
      const closes = code === 0x7d || code === 0x5d;
      if (span.depth === 0 && (closes || code === 0x2c || code <= 0x20)) {
        done = true;
        break;
      }
      at++;
      span.digits = code >= 0x30 && code <= 0x39 ? span.digits + 1 : code === 0x2e ? -Infinity : 0;
      if (code === 0x4e || code === 0x49 || span.digits > 15) span.needsMending = true;
      else if (code === QUOTE) span.inString = true;
      else if (code === NEWLINE) this.line++;
      else if (closes) done = --span.depth === 0;
      else if ((code === 0x7b || code === 0x5b) && ++span.depth > LIMITS.nesting)
        throw new InputError(
          `${this.file}, line ${this.line}: the JSON is nested over ${LIMITS.nesting} deep, which is past the limit. Flatten it.`,
        );
    }
    span.pieces?.push(text.slice(from, at));
    if (span.pieces && (span.bytes += at - from) > LIMITS.recordBytes)
      throw new InputError(
        `${this.file}, line ${span.line}: a record is over ${megabytes(LIMITS.recordBytes)}, which is past the limit. Shorten it, or close its quote.`,
      );
    if (done) this.endSpan(span);
    return at;
  }

  /** Moves past the string's closing quote, or to the end of the text. */
  private passString(span: Span, text: string, start: number): number {
    for (let from = start + Number(span.escaped); ;) {
      const quote = text.indexOf('"', from);
      const end = quote < 0 ? text.length : quote;
      let slashes = 0;
      while (end - slashes > from && text.charCodeAt(end - slashes - 1) === BACKSLASH) slashes++;
      span.escaped = quote < 0 && slashes % 2 === 1;
      if (quote < 0) return end;
      from = quote + 1;
      if (slashes % 2 === 1) continue;
      span.inString = false;
      return from;
    }
  }

  private endSpan({ pieces, line, bytes, needsMending }: Span): void {
    this.span = undefined;
    let value: unknown;
    try {
      value = pieces && parseJson(pieces.length === 1 ? pieces[0] : pieces.join(''), needsMending);
    } catch {
      throw new BrokenJson(this.file, line);
    }
    const frame = this.frames.at(-1);
    if (frame?.expects !== 'key') return this.finish(value, line, bytes);
    this.path[this.path.length - 1] = String(value);
    frame.expects = 'colon';
  }

  private finish(value: unknown, line: number, bytes: number): void {
    const taken = this.visitor.value(this.path, value, line);
    const frame = this.frames.at(-1);
    if (!frame) return;
    frame.expects = 'comma';
    if (taken || value === undefined) return;
    // Even the smallest value costs a slot.
    if ((frame.bytes += bytes + 16) > LIMITS.headBytes)
      throw new InputError(
        `${this.file} holds over ${megabytes(LIMITS.headBytes)} outside any list of records, which is past the limit. Write it as JSON Lines.`,
      );
    if (Array.isArray(frame.container)) frame.container.push(value);
    else frame.container[this.path[this.path.length - 1]] = value;
  }
}
