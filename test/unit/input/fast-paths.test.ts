import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCell } from '../../../src/input/cells';
import { Column } from '../../../src/input/column';
import { decimalValue, parseDecimal } from '../../../src/input/decimals';
import { PlainRecords } from '../../../src/input/formats/plain-records';
import { parseJson } from '../../../src/input/formats/json-scanner';
import { RecordShapes } from '../../../src/input/formats/record-shapes';
import { flatten, textOf as cellOf, type JsonObject } from '../../../src/input/json-values';
import { joinKeys } from '../../../src/input/keys';
import { isPlainText } from '../../../src/input/plain-text';
import { readTable } from '../../../src/input/read';
import { Source } from '../../../src/input/source';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';
import { scratchBytes } from '../../support/files';

const textOf = (parts: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...parts), { maxLength }).map((chosen) => chosen.join(''));

function records(text: string, relax_quotes = false): string[][] | 'refused' {
  try {
    return parse(text, { relax_column_count: true, relax_quotes, record_delimiter: ['\r\n', '\n', '\r'] });
  } catch {
    return 'refused';
  }
}

test.each([false, true])('splitting bytes gives the records that csv-parse does (stray quotes: %s)', (lenient) => {
  const parts = ['a', 'é', ' ', ',', ',', '\n', '\n', '\r', '\r\n', ',"b\n,""c",', ',""', '\n"\r"\n', '"'];
  const property = fc.property(fc.array(textOf(parts, 8), { maxLength: 6 }), (pieces) => {
    const taken: string[][] = [];
    const plain = new PlainRecords(',', (rows) => taken.push(...times(rows.count, (row) => rows.cells(row))));
    const handedBack = pieces.map((own) => plain.read(Buffer.from(own)).toString()).join('') + plain.rest.toString();
    const [whole, rest] = [pieces.join(''), records(handedBack, lenient)];
    expect(rest === 'refused' ? rest : [...taken, ...rest]).toEqual(records(whole, lenient));
    expect(plain.lines).toBe(whole.slice(0, whole.length - handedBack.length).split(/\r\n|\r|\n/).length - 1);
  });
  fc.assert(property, { seed: 1, numRuns: 4000 });
});

test.each([
  [2 ** 20, 2],
  [2 ** 20 + 1, 1],
])('a record of %i bytes has one fate, wherever the pieces end', (length, lines) => {
  const bytes = Buffer.from(`a,b\n${'a,'.padEnd(length - 1, 'b')}\n`);
  for (const cut of [1, 1000, bytes.length - 1]) {
    const plain = new PlainRecords(',', () => {});
    plain.read(bytes.subarray(0, cut));
    plain.read(bytes.subarray(cut));
    expect(plain.lines).toBe(lines);
  }
});

test('a file gives the cells and lines that csv-parse does, wherever its pieces end', async () => {
  const cell = fc.oneof(
    textOf(['a', 'é', '😀', ' ', '\u00a0', '\t', '1', '.', 'id'], 4),
    textOf(['a', ' ', ',', '""', '\n', '\r\n', '語'], 4).map((text) => `"${text}"`),
  );
  const rows = fc.sample(fc.tuple(cell, cell, cell, fc.constantFrom('\n', '\r\n')), { seed: 1, numRuns: 3000 });
  const body = rows.map(([a, b, c, end]) => `${a},${b},${c}${end}`).join('');
  const text = `id,model,note\n${'1,m,x\n'.repeat(50)}${body.repeat(15)}`;
  const table = await readTable(scratchBytes('quoted.csv', text));
  let line = 1;
  const expected = (records(text) as string[][]).flatMap((record) => {
    const row = [line, ...record.map((own) => own.trim())];
    line += record.join().split('\n').length;
    return row[0] !== 1 && row.slice(1).some(Boolean) ? [row.join('|')] : [];
  });
  const found = times(table.rowCount, (row) =>
    [table.locate(row).line, ...table.columns.map((column) => column.text(row))].join('|'),
  );
  expect(text.length).toBeGreaterThan(2 ** 18);
  expect(found).toEqual(expected);
});

test('a line that fits a shape gives the cells that parsing it does, and a broken line fits none', () => {
  const model = { 'a.(b)': 1, inner: { text: '', none: {} }, list: [] };
  let taken: readonly string[] = [];
  const shapes = new RecordShapes((cells) => (taken = cells));
  const names = flatten(model).map(([name]) => name);
  for (let k = 0; k < 32; k++) shapes.learn(model, flatten(model), (name) => names.indexOf(name));
  const scalar = fc.oneof(
    textOf([...'0000123456789.'], 20),
    textOf([...'0019.-e'], 5),
    fc.constantFrom('true', 'false', 'null', 'NaN', '-0', '-0.0', '1.0', '0.000001', '0.0000001', '1e999', 'nul', '{}'),
    fc.double({ noNaN: true, min: -10, max: 10 }).map(String),
    textOf(['a', ' ', 'é', '\\n', '\\"', '\\u00e9', '\\\\', ',', '\\', '"', '\t'], 3).map((text) => `"${text}"`),
  );
  let fitted = 0;
  const property = fc.property(scalar, scalar, fc.array(scalar, { maxLength: 2 }), (first, second, list) => {
    const line = `{"a.(b)": ${first},"inner":{ "text" :${second}, "none": {}}, "list": [${list.join(', ')}] }`;
    const length = shapes.read(` ${line}\n`, 1, 1);
    if (length === 0) return;
    fitted++;
    expect([length, ...taken]).toEqual([line.length, ...flatten(parseJson(line)).map(([, value]) => cellOf(value))]);
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(fitted).toBeGreaterThan(1000);
});

test('JSON Lines of changing shapes give the cells and lines of the same records in a list', async () => {
  const random = new Random(1);
  const records = times(4000, (id): JsonObject => ({
    id,
    ...(random.flip(0.3) ? { note: ' a "b"\n' } : {}),
    usage: random.flip(0.1) ? null : { tokens: random.below(900) },
    score: random.flip(0.01) ? [{ odd: 1 }] : random.uniform(),
    ...(id > 3000 && { late: true }),
  })).map((record) => JSON.stringify(record));
  const rowsOf = async (text: string) => {
    const { rowCount, columns, locate } = await readTable(scratchBytes('results', text));
    return times(rowCount, (row) => [locate(row).line, ...columns.map((column) => column.text(row))].join('|'));
  };
  expect(await rowsOf(records.join('\n'))).toEqual(await rowsOf(`[${records.join(',\n')}]`));
});

test('a decimal read from its bytes is the cell that its text is', () => {
  const property = fc.property(textOf([...'01234567890123456789.-'], 25), (text) => {
    const quick = parseDecimal(Buffer.from(`9${text}9`), 1, 1 + text.length);
    if (quick) expect(quick).toEqual(parseCell(text));
  });
  const examples: [string][] = [['1.234'], ['0.125'], ['-0'], ['5.'], ['1234.567'], ['9007199254740993']];
  fc.assert(property, { seed: 1, numRuns: 5000, examples });
  expect(parseDecimal(Buffer.from('-12.5'), 0, 5)?.value).toBe(-12.5);
});

test('bytes that are plainly text are no value to parseCell', () => {
  const parts = [...'0019.,-+%eE x/_\u00a0１ｅ−²語я', '0000', 'incorrect', 'verdadero', 'ｆailed', '(null)', '#n/a'];
  let texts = 0;
  const property = fc.property(textOf(parts, 9), (text) => {
    const bytes = Buffer.from(`x${text}x`);
    if (!isPlainText(bytes, 1, bytes.length - 1)) return;
    texts++;
    expect([parseCell(text), parseCell(text.trim())]).toEqual([undefined, undefined]);
  });
  const examples: [string][] = [['incorrect'], ['  verdadero '], ['-1.000000000e-10 %'], ['inｃorrect']];
  fc.assert(property, { seed: 1, numRuns: 20_000, examples });
  expect(texts).toBeGreaterThan(1000);
  for (const text of ['2026-01-31 10:00', 'The answer is 4.', '答案'])
    expect(isPlainText(Buffer.from(text), 0, Buffer.byteLength(text))).toBe(true);
});

test('long decimals are rounded as Number rounds them', () => {
  const random = new Random(1);
  const texts = times(60_000, (k) => {
    const value = random.uniform() * 10 ** (random.below(9) - 3);
    return k % 2 ? String(value) : `${value.toFixed(13)}${random.below(1e4)}`;
  }).filter((text) => text.length <= 23 && !text.includes('e'));
  const quick = texts.map((text) => decimalValue(Buffer.from(text), 0, text.length));
  expect(texts.filter((text, k) => quick[k] !== Number(text))).toEqual([]);
});

function columnOf(name: string, cells: string[]): Column {
  const column = new Column(name);
  for (const cell of cells) column.push(cell);
  return column;
}

test('names are numbered in their own order, however they arrive', () => {
  const inOrder = (a: string, b: string) =>
    Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b));
  const names = fc.array(textOf(['a', 'b', '1', 'é'], 4).filter(Boolean), {
    minLength: 1,
    maxLength: 200,
    size: 'max',
  });
  const property = fc.property(names, fc.boolean(), (drawn, sorted) => {
    const cells = sorted ? [...drawn.toSorted(inOrder), ...drawn.toSorted(inOrder), ...drawn] : drawn;
    const keys = joinKeys([{ names: columnOf('id', cells), length: cells.length }]);
    const distinct = [...new Set(cells)].sort(inOrder);
    expect([...keys.codes]).toEqual(cells.map((cell) => distinct.indexOf(cell)));
    expect(times(keys.count, keys.name)).toEqual(distinct);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a column that has stopped looking for repeats answers as one that has not', () => {
  const random = new Random(1);
  const odd = ['', 'yes', 'Total', '1,5', '2.125', '-0.5'];
  const cells = times(30_000, () => (random.flip(0.01) ? odd[random.below(odd.length)] : random.uniform().toFixed(5)));
  // A column of ids always looks.
  const [lazy, eager] = ['judge', 'id'].map((name) => columnOf(name, cells));
  expect(cells.every((cell, row) => lazy.text(row) === cell)).toBe(true);
  expect(lazy.numbers()).toEqual(eager.numbers());
  expect(lazy.rowsMatching(/total/i)).toEqual(eager.rowsMatching(/total/i));
  expect(lazy.distinct()).toEqual([...new Set(cells)]);
  expect(lazy.codes.subarray(0, cells.length)).toEqual(eager.codes.subarray(0, cells.length));
});

test.each(['café\n', 'niña\n', 'señ\r\n'])(
  'Windows-1252 is noticed in the last bytes of a file: %j',
  async (ending) => {
    const table = await readTable(scratchBytes('late.csv', Buffer.from(`score,model\n1,a\n0,${ending}`, 'latin1')), {});
    expect(table.columns[1].text(1)).toBe(ending.trim());
  },
);

test("a look at a file's head is not taken for the share that its rows came from", async () => {
  // Parquet is read out of order. Room would be made for thousands of times its rows.
  const path = scratchBytes('large.parquet', Buffer.alloc(2 ** 20, 'a'));
  expect(await Source.use(path, {}, (source) => Promise.resolve(source.shareRead()))).toBe(1);
});
