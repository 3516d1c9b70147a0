import { TextList, viewOf, type PackedTexts } from './text-list';

const SHORT_TEXT = 24;
const scratch = Buffer.alloc(2 ** 15);
const scratchView = viewOf(scratch);

function hashOf(source: DataView, start: number, end: number): number {
  let hash = end - start;
  let i = start;
  for (; i + 4 <= end; i += 4) {
    hash = Math.imul(hash ^ source.getInt32(i, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; i < end; i++) hash = Math.imul(hash ^ source.getUint8(i), 0x01000193);
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 15);
}

/** Passes a text's bytes on. For a short text, a loop is several times quicker than a call into Node. */
export function withBytes<T>(text: string, use: (bytes: DataView, length: number) => T): T {
  let i = 0;
  if (text.length <= SHORT_TEXT)
    for (let code; i < text.length && (code = text.charCodeAt(i)) < 0x80; i++) scratch[i] = code;
  if (i === text.length) return use(scratchView, i);
  if (3 * text.length <= scratch.length) return use(scratchView, scratch.write(text));
  const bytes = Buffer.from(text);
  return use(viewOf(bytes), bytes.length);
}

/**
 * Numbers distinct texts, in the order that they first occur. Columns mostly repeat a text, walk through the same ones
 * again, or count upwards. None of those needs a hash table, so one is built only when a text breaks the pattern.
 */
export class TextPool {
  readonly texts = new TextList();
  /** Whether the codes follow the texts' own order. */
  ascending = true;
  private slots = new Int32Array(0);
  /** How many texts are in `slots`. */
  private indexed = 0;
  private last = 0;
  /** The code that the pattern so far leads to next, or -1. */
  private guess = -1;

  get count(): number {
    return this.texts.count;
  }

  text(code: number): string {
    return this.texts.text(code);
  }

  add(text: string): number {
    return withBytes(text, (bytes, length) => this.addBytes(bytes, 0, length));
  }

  addBytes(source: DataView, start: number, end: number): number {
    const { texts, last, guess } = this;
    const isGuessed = guess >= 0 && guess < texts.count && texts.equals(guess, source, start, end);
    const code = isGuessed ? guess : this.find(source, start, end);
    this.guess = code === last ? code : code === last + 1 ? code + 1 : -1;
    return (this.last = code);
  }

  /** Adds distinct texts, and gives the code of each. */
  addAll(texts: PackedTexts, ascending: boolean): Int32Array {
    const { ends, count } = texts;
    const [view, first, codes] = [viewOf(texts.bytes), this.count, new Int32Array(count)];
    // Ids that go on counting upwards are all new.
    const goOn =
      ascending && this.ascending && count > 0 && first > 0 && this.texts.compare(first - 1, view, 0, ends[1]) < 0;
    if (goOn) this.texts.appendAll(texts);
    for (let k = 0; k < count; k++) codes[k] = goOn ? first + k : this.addBytes(view, ends[k], ends[k + 1]);
    return codes;
  }

  private find(source: DataView, start: number, end: number): number {
    const { texts } = this;
    const order = !this.ascending ? 1 : texts.count === 0 ? -1 : texts.compare(texts.count - 1, source, start, end);
    return order > 0 ? this.lookUp(source, start, end) : order < 0 ? texts.append(source, start, end) : texts.count - 1;
  }

  /** Frees the hash table. It is built again if it is needed. */
  seal(): void {
    [this.slots, this.indexed] = [new Int32Array(0), 0];
  }

  private lookUp(source: DataView, start: number, end: number): number {
    const { texts } = this;
    if (this.indexed < texts.count || 2 * texts.count > this.slots.length) this.catchUp();
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hashOf(source, start, end) & mask;
    for (; slots[slot] > 0; slot = (slot + 1) & mask)
      if (texts.equals(slots[slot] - 1, source, start, end)) return slots[slot] - 1;
    this.ascending = false;
    slots[slot] = ++this.indexed;
    return texts.append(source, start, end);
  }

  private catchUp(): void {
    const { view, ends, count } = this.texts;
    if (2 * count > this.slots.length)
      [this.slots, this.indexed] = [new Int32Array(2 ** Math.ceil(Math.log2(4 * count + 32) - 0.5)), 0];
    const { slots } = this;
    const mask = slots.length - 1;
    for (let code = this.indexed; code < count; code++) {
      let slot = hashOf(view, ends[code], ends[code + 1]) & mask;
      while (slots[slot] > 0) slot = (slot + 1) & mask;
      slots[slot] = code + 1;
    }
    this.indexed = count;
  }
}
