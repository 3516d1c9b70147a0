// The short cuts for large CSV files, on small ones. The second thread's work is done here, and cloned as if sent.
import { appendFileSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Session } from '../../../src/analyses/session';
import { Column } from '../../../src/input/column';
import { LARGE } from '../../../src/input/formats/large/pieces';
import { readStretch, type StretchJob } from '../../../src/input/formats/large/stretch';
import { startThread } from '../../../src/input/formats/large/thread';
import { readTable } from '../../../src/input/read';
import { SkippedColumn } from '../../../src/input/skipped-column';
import type { Table } from '../../../src/input/table';
import { TableBuilder } from '../../../src/input/table-builder';
import { Random } from '../../../src/numeric/random';
import { times } from '../../support/datasets';
import { scratchBytes } from '../../support/files';

vi.mock('../../../src/input/formats/large/thread');

const needs = { named: [], prompts: false };
const HEADER = 'id,model,human,judge,prompt,response,created';
const appended = vi.spyOn(TableBuilder.prototype, 'append');
const close = vi.fn();

beforeEach(() => {
  Object.assign(LARGE, { openingRows: 200, skippedBytes: 0, headStartBytes: 0, sharedBytes: 1000 });
  vi.clearAllMocks();
  vi.mocked(startThread).mockImplementation((job: StretchJob) => ({
    result: Promise.resolve(structuredClone(readStretch(structuredClone(job)))),
    close,
  }));
});

function withoutShortCuts<T>(read: () => Promise<T>): Promise<T> {
  const usual = { ...LARGE };
  LARGE.openingRows = Infinity;
  return read().finally(() => Object.assign(LARGE, usual));
}

/** About 130 bytes a line. */
function linesOf(count: number, random: Random, inAnswers = ['plain', 'é語😀', '""so""', 'a, b']): string[] {
  const words = (length: number) => times(length, () => inAnswers[random.below(inAnswers.length)]).join(' ');
  return times(count, (row) => {
    const [item, human] = [Math.floor(row / 3), random.flip(0.6)];
    const scores = `${random.flip(0.1) ? human : ''},${(0.4 * human + 0.6 * random.uniform()).toFixed(5)}`;
    const texts = `What is asked in ${item}?,"Answer number ${row}: ${words(random.flip(0.02) ? 70 : 4)}"`;
    return `q${item},m${row % 3},${scores},${texts},${new Date(1.7e12 + 1000 * row).toISOString()}`;
  });
}

const fileOf = (lines: string[], end = '\n') => scratchBytes('large.csv', [HEADER, ...lines, ''].join(end));
const skipped = ({ columns }: Table) => columns.filter((column) => column instanceof SkippedColumn);
const unread = (table: Table) => skipped(table).flatMap(({ name, recovered }) => (recovered ? [] : name));

/** All that can be asked of a table. */
function contentOf({ summary, notices, rowCount, locate, columns }: Table) {
  return JSON.stringify({
    summary,
    notices,
    lines: times(rowCount, (row) => locate(row).line),
    columns: columns.map((column) => ({
      answers: [column.length, column.holdsNumbers(), column.hasMoreTextsThan(50)],
      texts: times(rowCount, (row) => column.text(row)),
      numbers: { ...column.numbers(), values: column.numbers().values.join() },
      codes: [column.codes.subarray(0, rowCount).join(), column.distinct(), column.pool.ascending],
    })),
  });
}

async function expectSameEitherWay(path: string): Promise<void> {
  const outcome = () => readTable(path, { needs }).then(contentOf, (error: Error) => error.message);
  const [quick, plain] = [await outcome(), await withoutShortCuts(outcome)];
  // A difference between two strings of megabytes would take minutes to print.
  expect(quick === plain, `${quick.slice(0, 300)}\n${plain.slice(0, 300)}`).toBe(true);
}

describe('with both short cuts', () => {
  test.each(['\n', '\r\n'])('a file has the cells and lines that csv-parse gives it (%j)', async (end) => {
    const lines = linesOf(9000, new Random(1), ['a', 'é語', '""', ',', end, `${end}q,m,1,0,a,b,c${end}`]);
    const path = fileOf(
      lines.filter(({ length }) => length < 250),
      end,
    );
    const table = await readTable(path, { needs });
    expect(appended).toHaveBeenCalledOnce();
    expect(unread(table)).toEqual(['prompt', 'response', 'created']);
    let line = 1;
    const expected = parse(readFileSync(path)).map((record) => {
      const row = [line, ...record.map((cell) => cell.trim())].join('|');
      line += record.join().split('\n').length;
      return row;
    });
    const rowOf = (row: number) => [table.locate(row).line, ...table.columns.map((column) => column.text(row))];
    expect(times(table.rowCount, (row) => rowOf(row).join('|'))).toEqual(expected.slice(1));
  });

  test('odd lines anywhere give the same table, notices or refusal', async () => {
    const odd = [
      '',
      ',,,,,,',
      HEADER,
      'q1,m0,1',
      'q1,m0,1,0.5,a,b,c,',
      'q1,m0,1,0.5,a,b,c,one too many',
      'q1,m0,1,0.5,a 5" disk,b,c',
      'q1,m0,1,0.5,a,"never closed,c',
      ' q1 , m0 ,yes,"1,5", 7 ,8,9',
      'é,é,,,,,',
      'q1,m0,1,0.5,a,b,c\rq2,m0,1,0.5,a,b,c',
    ];
    const random = new Random(1);
    const lines = linesOf(6500, random);
    for (let run = 0; run < 3 * odd.length; run++) {
      const own = [HEADER, ...lines];
      own.splice(50 + random.below(lines.length), 0, odd[run % odd.length]);
      if (random.flip(0.5)) own.splice(50 + random.below(lines.length), 0, odd[random.below(odd.length)]);
      const [start, end] = [['', '\ufeff', 'A title\n\n'][run % 3], ['\n', '', '\n\n', '\nq9,m'][random.below(4)]];
      await expectSameEitherWay(scratchBytes('odd.csv', start + own.join(random.flip(0.5) ? '\n' : '\r\n') + end));
    }
    expect(appended.mock.calls.length).toBeGreaterThan(odd.length);
    expect(close).toHaveBeenCalledTimes(vi.mocked(startThread).mock.calls.length);
  });

  test('a late byte that is not UTF-8 has the whole file read as Windows-1252', async () => {
    const path = fileOf(linesOf(6500, new Random(1), ['plain']));
    appendFileSync(path, Buffer.from('q1,café,1,0.5,a,b,c\n', 'latin1'));
    await expectSameEitherWay(path);
    expect((await readTable(path, { needs })).columns[1].text(6500)).toBe('café');
  });

  test.each([
    { analysis: 'score' },
    { analysis: 'report', map: 'good=1' },
    { analysis: 'compare', baseline: 'm0' },
    { analysis: 'score', item: 'prompt', cluster: 'created' },
    { analysis: 'score', model: 'none', item: 'none' },
  ])('$analysis gives the same report, and reads the file once (%#)', async (request) => {
    const inputs = [fileOf(linesOf(6500, new Random(1)))];
    const finished = vi.spyOn(TableBuilder.prototype, 'finish');
    const report = await new Session().run({ ...request, inputs });
    const table = (await finished.mock.results[0].value) as Table;
    expect(unread(table)).toContain('response');
    expect(unread(table)).toHaveLength(skipped(table).length);
    expect(report).toEqual(await withoutShortCuts(() => new Session().run({ ...request, inputs })));
  });

  test('a gzipped file takes neither', async () => {
    const path = scratchBytes('large.csv.gz', gzipSync([HEADER, ...linesOf(6500, new Random(1))].join('\n')));
    expect(skipped(await readTable(path, { needs }))).toEqual([]);
    expect(startThread).not.toHaveBeenCalled();
  });
});

describe('the second thread', () => {
  test('is not believed when it starts inside a cell whose lines look like records', async () => {
    const lines = linesOf(6500, new Random(1));
    lines.splice(4200, 0, `q1,m0,1,0.5,a,"${'q2,m1,0,0.5,a,b,c\n'.repeat(20_000)}",c`);
    await expectSameEitherWay(fileOf(lines));
    expect(startThread).toHaveBeenCalledOnce();
    expect(appended).not.toHaveBeenCalled();
  });

  test('may fail, and the first then reads its rows', async () => {
    vi.mocked(startThread).mockReturnValue({ result: Promise.resolve(undefined), close });
    await expectSameEitherWay(fileOf(linesOf(6500, new Random(1))));
    expect(close).toHaveBeenCalledOnce();
  });

  test('is refused if it may have read a newer file of the same name', async () => {
    const [path, newer] = [1, 2].map((seed) => fileOf(linesOf(6500, new Random(seed))));
    vi.mocked(startThread).mockImplementation((job) => {
      renameSync(newer, path);
      return { result: Promise.resolve(readStretch(job)), close };
    });
    await expect(readTable(path)).rejects.toThrow(/changed while it was being read/);
  });

  test('has columns that join those of the first, whether or not either looks for repeats', () => {
    const random = new Random(1);
    const kinds = [
      () => `m${random.below(3)}`,
      () => random.uniform().toFixed(6),
      (row: number) => `q${row}`,
      (row: number) => `q${row >> 1}`,
    ];
    const columnOf = (cells: string[]) => {
      const column = new Column('judge');
      for (const cell of cells) column.push(cell);
      return column;
    };
    const facts = (column: Column) => [
      column.numbers(),
      column.codes.subarray(0, column.length),
      column.distinct(),
      column.pool.ascending,
    ];
    for (const first of kinds)
      for (const second of kinds) {
        const cells = times(3000, (row) => (row < 1501 ? first : second)(row));
        const joined = columnOf(cells.slice(0, 1501));
        joined.append(columnOf([]).pack());
        joined.append(structuredClone(columnOf(cells.slice(1501)).pack()));
        joined.push(cells[2000]);
        expect(facts(joined)).toEqual(facts(columnOf([...cells, cells[2000]])));
      }
  });
});

describe('a skipped column', () => {
  const read = async () => {
    const path = fileOf(linesOf(6500, new Random(1)));
    return { path, table: await readTable(path, { needs }) };
  };

  test('is read when it is asked for, and all are once a second is', async () => {
    const { table } = await read();
    expect(table.columns[5].text(6000)).toMatch(/^Answer number 6000/);
    expect(unread(table)).toEqual(['prompt', 'created']);
    expect(table.columns[4].rowsMatching(/total/)).toEqual([]);
    expect(unread(table)).toEqual([]);
  });

  test('holds numbers if most of its later cells are', async () => {
    const lines = linesOf(16_000, new Random(1)).map((line, row) => (row < 3000 ? line : line.replace(/[^,]*$/, '7')));
    const table = await readTable(fileOf(lines), { needs });
    expect(unread(table)).toContain('created');
    expect(table.columns[6].holdsNumbers()).toBe(true);
  });

  test('can be read from a file that has grown', async () => {
    const { path, table } = await read();
    appendFileSync(path, 'q1,m0,1,0.5,a,b,c\n');
    expect(table.columns[4].text(6499)).toBe('What is asked in 2166?');
  });

  test.each([
    ['changed', (path: string) => writeFileSync(path, readFileSync(path, 'utf8').replace('in 2000?', 'in 2001?'))],
    ['cut', (path: string) => writeFileSync(path, HEADER)],
    ['deleted', (path: string) => rmSync(path)],
  ])('is refused from a file that was %s', async (_, change) => {
    const { path, table } = await read();
    change(path);
    expect(() => table.columns[4].text(6000)).toThrow(/changed while it was being read/);
  });
});
