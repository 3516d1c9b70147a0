import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { afterAll, describe, expect, test } from 'vitest';
import { analyze, render, type Figure, type Report } from '../../../src/index';
import { csvLine, defuse, undefuse } from '../../../src/report/csv';
import { escapeLatex } from '../../../src/report/latex-text';
import { compareOf, scoreOf, times } from '../../support/datasets';

const EXPORTS = ['markdown', 'csv', 'latex', 'svg', 'html'] as const;
const NAMES = ['=1+2', '<b>', 'a|b', '@user', '50%_x{}\\', '"a", b', 'a\nb', '\u001b[2J\0\uffff', '模型', '[x]', '*y'];
const [METRIC, SLICE, FILE] = ['+</style><script>', '-<i>&', '@a&b_$.jsonl'];

const folder = mkdtempSync(join(tmpdir(), 'evalbars-exports-'));
afterAll(() => rmSync(folder, { recursive: true }));
const path = join(folder, FILE);
const records = NAMES.flatMap((model, m) =>
  times(24, (item) => ({ model, item, topic: item % 2 ? SLICE : 'plain', [METRIC]: Number((item * 7) % 13 > m) })),
);
writeFileSync(path, records.map((record) => JSON.stringify(record)).join('\n'));
const hostile = await analyze({ analysis: 'score', inputs: [path], metric: [METRIC], by: 'topic' });
const judged = await analyze({ analysis: 'score', inputs: ['media/samples/support-bot.csv'] });
const ranked = await analyze({ analysis: 'rank', inputs: ['media/samples/arena-votes.csv'] });
const compared = compareOf(times(120, (i) => ({ model: i % 2, item: i >> 1, label: Number(i % 5 > i % 2) })));

const curves: Figure = {
  id: 'curves',
  title: 'Width by labels',
  caption: 'More labels narrow it.',
  x: 'Labels',
  y: 'Width',
  series: (['line', 'dashed', 'dotted'] as const).map((kind, k) => ({
    kind,
    label: `<${kind}>`,
    points: times(3, (x) => [x, k - x]),
  })),
};
const withoutSections: Report = { ...ranked, inputs: [], rows: [], figures: [curves] };

interface Parsed {
  name: string;
  attributes: Record<string, string>;
  text: string;
}

/** Every element, in order. Throws unless the text is well-formed XML. */
function elementsOf(xml: string): Parsed[] {
  const [all, open]: Parsed[][] = [[], []];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => open.push(all[all.push({ name, attributes, text: '' }) - 1]));
  parser.on('text', (text) => open.forEach((element) => (element.text += text)));
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return all;
}

const picture = (report: Report) => elementsOf(render(report, 'svg'));
const page = (report: Report) => elementsOf(/<body>.*<\/body>/s.exec(render(report, 'html'))?.[0] ?? '');
const named = (elements: Parsed[], name: string) => elements.filter((element) => element.name === name);
const textsOf = (elements: Parsed[], name: string) => named(elements, name).map(({ text }) => text);
const table = (report: Report) => parse<Record<string, string>>(render(report, 'csv'), { columns: true });

describe.each(EXPORTS)('%s', (format) => {
  test('carries the method, the counts and every hash, but no folder', () => {
    const [second, labels, log] = ['a', 'b', 'c'].map((digit) => digit.repeat(64));
    const report: Report = {
      ...hostile,
      inputs: [...hostile.inputs, { ...hostile.inputs[0], path: join(folder, 'more', 'b.csv'), sha256: second }],
      labelFile: { ...hostile.labelFile!, path: join(folder, 'labels.csv'), sha256: labels },
      labelLogs: [{ path: join(folder, 'log.csv'), sha256: log }],
    };
    const text = render(report, format);
    const hash = createHash('sha256').update(readFileSync(path)).digest('hex');
    for (const part of [hash, second, labels, log, 'classical', 'more/b.csv']) expect(text).toContain(part);
    expect(text).toContain(format === 'csv' ? ',11,264,' : '264 rows');
    expect(text).not.toContain('evalbars-exports-');
  });

  test('is the same after a trip through JSON, and holds no stray value or control character', () => {
    for (const report of [hostile, judged, ranked, compared, withoutSections]) {
      const text = render(report, format);
      expect(render(JSON.parse(render(report, 'json')), format)).toBe(text);
      expect(text).not.toMatch(/NaN|undefined|\[object|(?!\n)\p{Cc}/u);
    }
  });
});

describe('csv', () => {
  const awkward = fc.string({ unit: fc.constantFrom(...'\'"=+-@\t\r\n,;| a1') });

  test('defusing can be undone exactly', () => {
    expect(['=1', "'=1", "'a", 'a=1'].map(defuse)).toEqual(["'=1", "''=1", "'a", 'a=1']);
    fc.assert(fc.property(awkward, (text) => undefuse(defuse(text)) === text && !/^[=+\-@\t\r]/.test(defuse(text))));
  });

  test('a line reads back as its cells', () => {
    fc.assert(
      fc.property(fc.array(awkward, { minLength: 2 }), fc.constantFrom(...',;\t|'), (cells, delimiter) => {
        expect(parse(csvLine(cells, delimiter), { delimiter })).toEqual([cells]);
      }),
    );
  });

  test('holds every row at full precision, with negative numbers as numbers', () => {
    const lines = table(ranked);
    expect(lines.map(({ name, estimate, primary }) => [name, Number(estimate), primary])).toEqual(
      ranked.rows.map(({ name, estimate, primary }) => [name, estimate, String(primary)]),
    );
    expect(lines.some(({ estimate }) => estimate.startsWith('-'))).toBe(true);
    expect(lines[0]).toMatchObject({ group: '', confidence: '0.95', 'inputs.sha256': ranked.inputs[0].sha256 });
  });

  test('has an optional field only when some row does', () => {
    expect(table(compared)[0]).not.toHaveProperty('rankLow');
    const [first, ...rest] = judged.rows;
    const lines = table({
      ...judged,
      rows: [...rest, { ...first, fullRun: { estimate: 1, lower: 0.5, upper: null } }],
    });
    expect([lines[0]['fullRun.lower'], lines[rest.length]['fullRun.lower']]).toEqual(['', '0.5']);
  });

  test('names stay text', () => {
    const lines = table(hostile);
    expect(lines.flatMap(Object.values).filter((cell) => /^[=+\-@]/.test(cell))).toEqual([]);
    expect(lines.map(({ name }) => undefuse(name))).toEqual(
      expect.arrayContaining(NAMES.filter((name) => !name.includes('\0'))),
    );
    expect(lines).toContainEqual(
      expect.objectContaining({ metric: `'${METRIC}`, group: `'${SLICE}`, 'inputs.path': `'${FILE}` }),
    );
  });
});

describe('markdown', () => {
  test('mentions nobody and links no issue', () => {
    const text = render({ ...hostile, verdict: ['@user fixed #12 on pass@1.'] }, 'markdown');
    expect(text).toContain('**@&#8203;user fixed \\#&#8203;12 on pass@1.**');
    expect(text).not.toMatch(/\W@\w/);
  });

  test.each([
    ['- a', '\\- a'],
    ['    + a', '\\+ a'],
    ['1. a', '1\\. a'],
    ['2) a', '2\\) a'],
    ['1.5 points', '1.5 points'],
  ])('"%s" starts no list', (sentence, escaped) => {
    const lines = render({ ...compared, verdict: ['A.', sentence], assumptions: [sentence] }, 'markdown').split('\n');
    expect(lines).toEqual(expect.arrayContaining([escaped, `- ${escaped}`]));
  });
});

describe('latex', () => {
  const tabulars = (report: Report) =>
    [...render(report, 'latex').matchAll(/\\toprule\n(.*?)\n\\midrule\n(.*?)\n\\bottomrule/gs)].map(
      ([, head, body]) => ({
        headers: head.split(' & '),
        rows: body.split('\n').map((row) => row.split(' & ')),
      }),
    );

  test.each([
    ['50%_x{}\\', '50\\%\\_x\\{\\}\\textbackslash{}'],
    ['[x] *y', '{[}x{]} {*}y'],
    ['a--b', 'a-{}-b'],
    ['± é ⚠ …', "$\\pm$ \\'{e} \\textbf{(!)} \\dots{}"],
    ['模😀', '(U+6A21)(U+1F600)'],
  ])('escapes %s', (text, escaped) => expect(escapeLatex(text)).toBe(escaped));

  test('is ASCII, with balanced braces and whole rows', () => {
    for (const report of [hostile, judged, ranked]) {
      const text = render(report, 'latex');
      expect(text).toMatch(/^[\n -~]+$/);
      const bare = text.replace(/^%.*|%$|\\[#$%&_{}\\^~]/gm, '');
      expect(bare).not.toMatch(/[#%_^]/);
      expect(bare.split('{').length).toBe(bare.split('}').length);
      for (const { headers, rows } of tabulars(report))
        for (const row of rows) expect(row).toHaveLength(headers.length);
    }
  });

  test('cuts a long table into pages, and loses no row', () => {
    const parts = tabulars(scoreOf(times(1000, (i) => ({ model: i % 100, label: Number(i % 7 > 2) }))));
    expect(parts.map(({ rows }) => rows.length)).toEqual([40, 40, 20]);
    expect(new Set(parts.flatMap(({ rows }) => rows.map((row) => row[1]))).size).toBe(100);
  });

  test('cuts a wide table into parts that each name the models', () => {
    const parts = tabulars(judged);
    expect(parts.map(({ headers }) => headers[1])).toEqual(['Model', 'Model']);
    expect(parts[1].headers).toContain('Judge alone');
  });

  test('prints side tables when there are no sections', () => {
    expect(tabulars(withoutSections)[0].headers[0]).toBe('Head to head');
  });
});

describe('svg', () => {
  test('puts each estimate where its axis says', () => {
    const elements = picture(judged);
    const [at40, at80] = ['40%', '80%'].map((label) =>
      Number(elements.find(({ text }) => text === label)?.attributes.x),
    );
    const dots = named(elements, 'circle').map(({ attributes }) => Number(attributes.cx));
    judged.rows
      .filter(({ primary }) => primary)
      .forEach(({ estimate }, i) => expect(0.4 + (0.4 * (dots[i] - at40)) / (at80 - at40)).toBeCloseTo(estimate, 3));
  });

  test('has a legend for what it draws, and the warnings', () => {
    const texts = textsOf(picture({ ...judged, notices: [{ level: 'warning', code: 'x', message: 'Mind.' }] }), 'text');
    expect(texts).toEqual(expect.arrayContaining(['corrected', 'judge alone', 'labels alone', 'Warning: Mind.']));
    expect(texts).not.toContain('bias pooled');
  });

  test('gives two rough guesses a mark and a key each', async () => {
    const elements = picture(await analyze({ analysis: 'train', inputs: ['media/samples/rated-replies.csv'] }));
    expect(textsOf(elements, 'text')).toEqual(expect.arrayContaining(['labels alone', 'copying the judge']));
    expect(new Set(named(elements, 'path').map(({ attributes }) => attributes.d)).size).toBe(2);
  });

  test('sets the zero line of a comparison apart', () => {
    const elements = picture(compared);
    const zero = named(elements, 'text').find(({ text }) => text === '0')?.attributes.x;
    const grid = named(elements, 'line').filter(({ attributes: { x1, x2 } }) => x1 === x2);
    const colour = grid.find(({ attributes }) => attributes.x1 === zero)?.attributes.stroke;
    expect(grid.filter(({ attributes }) => attributes.stroke === colour)).toHaveLength(1);
  });

  test('names stay text, and nothing is styled or fetched', () => {
    const elements = picture(hostile);
    expect(textsOf(elements, 'text')).toEqual(
      expect.arrayContaining([...NAMES.slice(0, 6), 'a b', '模型', `topic: ${SLICE}`]),
    );
    expect(elements[0].text).toContain(FILE);
    for (const { name, attributes } of elements) {
      expect(name).toMatch(/^(svg|title|g|text|rect|line|path|circle)$/);
      expect(Object.keys(attributes).join()).not.toMatch(/style|href/);
    }
  });

  test('a very long name keeps both its ends, and does not stretch the picture', () => {
    const rows = judged.rows.map((row) => ({ ...row, name: `start${'x'.repeat(500)}${row.name}` }));
    const elements = picture({ ...judged, rows });
    expect(textsOf(elements, 'text').join()).toMatch(/startx+,x+,x+…x*birch-pro/);
    expect(Number(elements[0].attributes.width)).toBeLessThan(900);
  });

  test('draws side tables and figures when there are no sections, each line with its own dashes', () => {
    const elements = picture(withoutSections);
    expect(textsOf(elements, 'text')).toEqual(expect.arrayContaining(['Head to head', curves.title, '<dotted>']));
    expect(new Set(named(elements, 'polyline').map(({ attributes }) => attributes['stroke-dasharray'])).size).toBe(3);
  });

  test('gives each name of a figure a row, with its bar beside it', () => {
    const names = ['<b>', 'a name that is far too long '.repeat(9), 'c'];
    const series: Figure['series'] = [{ kind: 'bars', label: 'Gap', points: times(3, (k) => [k + 1, 3 - k]) }];
    const elements = picture({ ...withoutSections, figures: [{ ...curves, names, series }] });
    const labels = named(elements, 'text').filter(({ text }) => /^(<b>|a name.*….*|c)$/.test(text));
    const bars = named(elements, 'rect').filter(({ attributes }) => attributes.class === 'bars');
    expect(labels).toHaveLength(3);
    labels.forEach(({ attributes: label }, k) => {
      const [top, height, width] = ['y', 'height', 'width'].map((key) => Number(bars[k].attributes[key]));
      expect(Math.abs(Number(label.y) - top - height / 2)).toBeLessThan(height / 2);
      expect(width / Number(bars[2].attributes.width)).toBeCloseTo(3 - k, 1);
    });
  });
});

describe('html', () => {
  test('names stay text, and nothing runs or is fetched', () => {
    const text = render({ ...hostile, verdict: ['</title><script>'] }, 'html');
    expect(text).toContain(`content="default-src 'none';`);
    expect(text).not.toMatch(/<(script|link|img|b|i)\b|href=|src=|url\(|@import/);
    expect(textsOf(page(hostile), 'td')).toEqual(expect.arrayContaining([...NAMES.slice(0, 6), '模型']));
    expect(textsOf(page(hostile), 'h2')).toContain(`topic: ${SLICE}`);
  });

  test('draws an interval in each row, then side tables, figures and the method', () => {
    const elements = page(ranked);
    expect(textsOf(elements, 'h1')).toEqual([ranked.verdict[0]]);
    const dots = named(elements, 'circle').filter(({ attributes }) => attributes.cx.endsWith('%'));
    const places = dots.map(({ attributes }) => parseFloat(attributes.cx));
    expect(places).toHaveLength(ranked.counts.models);
    expect(places).toEqual(places.toSorted((a, b) => b - a));
    expect(textsOf(elements, 'th')).toContain('Head to head');
    expect(textsOf(elements, 'h2')).toEqual(['The top two together', 'Method and assumptions']);
  });
});
