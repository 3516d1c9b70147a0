import { SaxesParser } from 'saxes';
import { InputError } from '../../report/input-error';
import { listNames } from '../../report/numbers';
import { suggestion } from '../../report/suggestion';
import { LIMITS, megabytes } from '../limits';
import { shorten } from '../long-cells';
import type { Source } from '../source';
import type { Table } from '../table';
import { Grid } from './grid';
import type { Archive } from './zip';

const WORKBOOK = 'xl/workbook.xml';
const STRINGS = 'xl/sharedStrings.xml';
const SNIFFED_ROWS = 60;

type Attributes = Record<string, string | undefined>;

interface XmlVisitor {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what the values and runs of text inside have held, since it was last taken. */
  close?(tag: string, takeText: () => string): void;
  done?(): boolean;
}

/** Streams one member. Entities are never expanded beyond XML's own five. */
async function scanXml(archive: Archive, member: string, path: string, visitor: XmlVisitor): Promise<void> {
  const parser = new SaxesParser();
  const tags: string[] = [];
  let [text, unbroken] = ['', 0];
  const takeText = () => {
    const taken = text
      .replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      .trim();
    [text, unbroken] = ['', 0];
    return taken;
  };
  parser.on('opentag', ({ name, attributes }) => {
    if (tags.push(name.replace(/^.*:/, '')) > LIMITS.nesting) throw new Error('it is nested too deep');
    visitor.open?.(tags[tags.length - 1], attributes);
  });
  // Phonetic hints are text too, but not the cell's.
  const keep = (more: string) => void (/^[tv]$/.test(tags.at(-1) ?? '') && !tags.includes('rPh') && (text += more));
  parser.on('text', keep);
  parser.on('cdata', keep);
  parser.on('closetag', () => {
    if (text === '') unbroken = 0;
    visitor.close?.(tags.pop() ?? '', takeText);
    if (!visitor.close) tags.pop();
  });
  for await (const chunk of archive.text(member)) {
    if ((unbroken += chunk.length) > LIMITS.recordBytes)
      throw new InputError(
        `${path} has a cell of over ${megabytes(LIMITS.recordBytes)}, which is past the limit. Shorten it.`,
      );
    parser.write(chunk);
    if (visitor.done?.()) return;
  }
  parser.close();
}

async function listSheets(
  archive: Archive,
  path: string,
): Promise<{ name: string; member: string; hidden: boolean }[]> {
  const targets = new Map<string | undefined, string>();
  await scanXml(archive, 'xl/_rels/workbook.xml.rels', path, {
    open: (_, { Id, Target = '' }) => targets.set(Id, Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`),
  });
  const sheets: Awaited<ReturnType<typeof listSheets>> = [];
  await scanXml(archive, WORKBOOK, path, {
    open(tag, attributes) {
      const member = targets.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]) ?? '';
      if (tag === 'sheet' && !member.includes('chartsheets'))
        sheets.push({ name: attributes.name ?? '', member, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  return sheets;
}

/** "C7" gives 2. */
function columnOf(reference: string): number {
  return (
    [...(/^[A-Z]{1,3}/.exec(reference)?.[0] ?? '')].reduce(
      (number, letter) => 26 * number + letter.charCodeAt(0) - 64,
      0,
    ) - 1
  );
}

async function readSheet(archive: Archive, member: string, strings: string[], source: Source): Promise<Grid> {
  const grid = new Grid(source, { ragged: true });
  let cells: string[] = [];
  let [line, column, type] = [0, -1, ''];
  await scanXml(archive, member, source.path, {
    open(tag, { r, t = 'n' }) {
      if (tag === 'row') [cells, line, column] = [[], Number(r) || line + 1, -1];
      if (tag === 'c') [column, type] = [r ? columnOf(r) : column + 1, t];
    },
    close(tag, takeText) {
      if (tag === 'row')
        grid.add(
          Array.from(cells, (cell) => cell ?? ''),
          line,
        );
      const text = tag === 'c' ? takeText() : '';
      if (text === '' || column < 0) return;
      cells[column] =
        type === 's'
          ? (strings[Number(text)] ?? '')
          : type === 'b'
            ? String(text === '1')
            : type === 'n'
              ? String(Number(text))
              : text;
    },
    done: () => source.options.sniff === true && line > SNIFFED_ROWS,
  });
  return grid;
}

export function isWorkbook({ names }: Archive): boolean {
  return names.includes(WORKBOOK);
}

/** Reads the named sheet, or else the first visible one that holds a table. */
export async function readWorkbook(archive: Archive, source: Source): Promise<Table> {
  const { path, options } = source;
  const sheets = await listSheets(archive, path);
  const candidates = sheets.filter(({ name, hidden }) =>
    options.sheet === undefined ? !hidden : name === options.sheet,
  );
  if (candidates.length === 0)
    throw new InputError(
      `${path} has no sheet "${options.sheet ?? ''}".${suggestion(
        options.sheet ?? '',
        sheets.map(({ name }) => name),
      )}`,
    );
  const strings: string[] = [];
  const keep = (text: string) => strings.push(options.texts?.length || options.wanted ? text : shorten(text, true));
  if (archive.names.includes(STRINGS))
    await scanXml(archive, STRINGS, path, { close: (tag, takeText) => tag === 'si' && keep(takeText()) });
  for (const sheet of candidates) {
    const grid = await readSheet(archive, sheet.member, strings, source);
    if (!grid.looksLikeTable() && sheet !== candidates.at(-1)) continue;
    const table = await grid.finish('xlsx');
    const others = candidates.filter((other) => other !== sheet).map(({ name }) => `"${name}"`);
    const message = `The sheet "${sheet.name}" was read, and not ${listNames(others)}. Pick another with --sheet.`;
    return others.length > 0
      ? { ...table, notices: [...table.notices, { level: 'warning', code: 'other-sheets', message }] }
      : table;
  }
  throw new RangeError('The last sheet is always read.');
}
