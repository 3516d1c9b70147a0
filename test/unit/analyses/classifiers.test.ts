import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { spamFilters } from '../../../scripts/classifier-sample';
import { analyze, render, type Report, type Request } from '../../../src';
import { describeFile } from '../../../src/analyses/detect';
import { softmax } from '../../../src/numeric/distributions';
import { Random } from '../../../src/numeric/random';
import { scratchFile, scratchFolder } from '../../support/files';
import { noticeCodes } from '../../support/reports';
import { hasShared, sharedPath } from '../../support/shared';

type Flags = Partial<Extract<Request, { analysis: 'classifiers' | 'report' }>>;

const SAMPLE = 'media/samples/spam-filters.csv';
const KIND = "Classifiers' probabilities";
const [HEADER, ...ALL] = spamFilters(new Random(1));
const MAIL = ALL.slice(0, 300);

function run(lines: string[], flags: Flags = {}): Promise<Report> {
  return analyze({ analysis: 'classifiers', inputs: [scratchFile('file.csv', lines)], ...flags });
}

/** The mail with one column's cells changed. */
function mail(column = 0, change: (cell: string, row: number) => string | number = (cell) => cell): string[] {
  const changed = (line: string, row: number) =>
    line.split(',').map((cell, c) => (c === column ? change(cell, row) : cell));
  return [HEADER, ...MAIL.map((line, row) => changed(line, row).join())];
}

/** Classifiers of three classes, with 40 labels. */
function animals(names: string[], classes = ['cat', 'dog', 'none']): string[] {
  const random = new Random(4);
  const lines = Array.from({ length: 150 }, (_, row) => {
    const truth = random.below(3);
    const chances = names.flatMap(() => [...softmax(classes.map((_, k) => 2 * Number(k === truth) + random.normal()))]);
    return [row, row < 40 ? classes[truth] : '', ...chances.map((chance) => chance.toFixed(3))].join();
  });
  return [['id', 'label', ...names.flatMap((name) => classes.map((own) => name + own))].join(), ...lines];
}

const namesIn = ({ rows }: Report) => [...new Set(rows.map(({ name }) => name))].sort();
const warnings = ({ notices }: Report) => notices.flatMap(({ level, code }) => (level === 'warning' ? code : []));
const primaries = ({ rows }: Report) => rows.filter(({ primary }) => primary);

describe('the report', () => {
  test('a right-click gives intervals, with the guesses and the labels alone beside them', async () => {
    expect(readFileSync(SAMPLE, 'utf8')).toBe(`${[HEADER, ...ALL].join('\n')}\n`);
    const report = await analyze({ analysis: 'report', inputs: [SAMPLE], by: 'language' });
    expect(report.methods.map(({ id }) => id)).toEqual(['ppi++', 'classical', 'ssme', 'ensemble']);
    expect(report.metrics.map(({ name }) => name)).toEqual(['accuracy', 'ece', 'auc', 'auprc']);
    expect(primaries(report)).toHaveLength(4 * 4 * 3);
    for (const { method, estimate, lower, upper } of report.rows) {
      if (method === 'ssme' || method === 'ensemble') expect([lower, upper]).toEqual([null, null]);
      else
        expect(lower !== null && upper !== null && lower <= estimate && estimate <= upper && lower < upper).toBe(true);
    }
    expect(report.verdict[0]).toMatch(/^transformer is the most accurate/);
    expect(noticeCodes(report)).toEqual(['model-based', 'posteriors-unmoved', 'outside-labels']);
    expect(report.notices.map(({ level }) => level)).toEqual(['info', 'info', 'info']);
    expect(report.verdict.at(-1)).toMatch(/guess.*which the labels contradict/);
    expect(report.figures.filter(({ prominent }) => prominent).map(({ id }) => id)).toEqual(
      ['reliability', 'roc', 'precision-recall'].map((id) => `${id}:transformer`),
    );
    for (const format of ['text', 'markdown', 'csv', 'latex', 'svg', 'html'] as const)
      expect(render(report, format)).not.toMatch(/NaN|undefined/);
  });

  test('the order of rows does not matter, and the seed moves only the guesses', async () => {
    const report = await run(mail());
    const shuffled = await run([HEADER, ...new Random(2).shuffled(MAIL)]);
    expect({ ...shuffled, inputs: [] }).toEqual({ ...report, inputs: [] });
    const reseeded = await run(mail(), { seed: 9 });
    expect(primaries(reseeded)).toEqual(primaries(report));
    expect(reseeded.rows).not.toEqual(report.rows);
  });

  test('a file that labels every row gets plain intervals', async () => {
    const lines = MAIL.filter((line) => !line.includes(',,'));
    const report = await run([HEADER, ...lines], { method: 'ssme' });
    const right = lines
      .map((line) => line.split(',').map(Number))
      .filter((cells) => Number(cells[3] > 0.5) === cells[2]);
    expect(report.methods.map(({ id }) => id)).toEqual(['classical']);
    expect(report.rows.find(({ name }) => name === 'transformer')?.estimate).toBeCloseTo(
      right.length / lines.length,
      12,
    );
  });

  test('a slice with no labels gets a guess from the one fit, and a warning', async () => {
    const report = await run(
      mail(1, (_, row) => (MAIL[row].includes(',,') && row % 2 ? 'new' : 'old')),
      { by: 'language' },
    );
    const methods = (group: string) =>
      new Set(primaries(report).flatMap((row) => (row.group === group ? row.method : [])));
    expect([methods('new'), methods('old')]).toEqual([new Set(['ssme']), new Set(['ppi++'])]);
    expect(report.classifiers?.mixtures).toHaveLength(1);
    expect(warnings(report)).toEqual(expect.arrayContaining(['no-interval', 'model-based']));
  });

  test.each<[Flags, number]>([
    [{ method: 'ssme', preset: 'paper', draws: 20 }, 1],
    [{ method: 'ssme-single', expected: true }, 4],
    [{ method: 'ssme-flow', epochs: 3 }, 1],
  ])('%j has the simple methods beside it', async (flags, fits) => {
    const report = await run(mail(), { ...flags, fitRows: 200 });
    expect(report.methods.map(({ id }) => id)).toEqual([flags.method, 'ensemble', 'classical']);
    expect(report.classifiers?.mixtures.map(({ fittedRows }) => fittedRows)).toEqual(Array(fits).fill(200));
    expect(noticeCodes(report)).toContain('subsampled');
    expect(warnings(report)).toContain('model-based');
  });

  test("a mixture's option with no mixture is not ignored in silence", async () => {
    expect(noticeCodes(await run(mail(), { method: 'ppi++', bandwidth: 2 }))).toContain('unused-options');
  });

  test('the ensemble needs no labels', async () => {
    const report = await run(
      mail(2, () => ''),
      { method: 'ensemble' },
    );
    expect(report.rows.map(({ method }) => method)).toEqual(Array(16).fill('ensemble'));
  });

  test('long work can be cancelled', async () => {
    const request = { analysis: 'classifiers', inputs: [SAMPLE], method: 'ssme-flow', preset: 'paper' } as const;
    const cancel: Parameters<typeof analyze>[1] = ({ stage, fraction }) => {
      if (stage === 'analysing' && fraction > 0) throw new Error('Cancelled');
    };
    await expect(analyze(request, cancel)).rejects.toThrow('Cancelled');
  });

  test.each<[string, string[]]>([
    ['missing-probabilities', mail(3, (cell, row) => (row === 7 ? '' : cell))],
    ['columns-left-out', mail(4, (cell) => Math.round(Number(cell)))],
    ['labels-not-random', mail(2, (_, row) => (Number(MAIL[row].split(',')[3]) > 0.9 ? Number(row % 9 > 0) : ''))],
    ['many-dimensions', animals(['a_', 'b_', 'c_', 'd_', 'e_', 'f_'])],
  ])('warns: %s', async (code, lines) => {
    expect(noticeCodes(await run(lines, { draws: 5 }))).toContain(code);
  });
});

describe('how the rows were drawn', () => {
  const flags = { method: 'ppi++' };
  const withColumn = (name: string, cell: (cells: string[], row: number) => string | number, lines = MAIL) => [
    `${HEADER},${name}`,
    ...lines.map((line, row) => `${line},${cell(line.split(','), row)}`),
  ];
  const thrice = MAIL.flatMap((line) => [line, line, line]);
  const figure = ({ rows }: Report, metric: string, method = 'ppi++') => {
    const row = rows.find(
      (own) => own.name === 'transformer' && own.metric === metric && own.method === method && !own.group,
    );
    return { estimate: row!.estimate, width: row!.upper! - (metric === 'ece' ? row!.estimate : row!.lower!) };
  };

  test('a weight counts as that many copies', async () => {
    const count = (row: number) => row % 4;
    const weighted = await run(
      withColumn('weight', (_, row) => count(row)),
      flags,
    );
    const copies = MAIL.flatMap((line, row) => Array<string>(count(row)).fill(line));
    const copied = await run([HEADER, ...copies], { ...flags, cluster: 'item' });
    for (const metric of ['accuracy', 'auc', 'auprc']) {
      const [own, other] = [weighted, copied].map((report) => figure(report, metric, 'classical'));
      expect(own.estimate).toBeCloseTo(other.estimate, 10);
      expect(own.width).toBeCloseTo(other.width, 1);
    }
  });

  test('labels that missed the heavy rows get a wider interval, and a warning', async () => {
    const isHeavy = (cells: string[], row: number) => cells[2] === '' && row % 20 === 0;
    const [even, heavy] = await Promise.all(
      [1, 30].map((weight) =>
        run(
          withColumn('weight', (cells, row) => (isHeavy(cells, row) ? weight : 1)),
          flags,
        ),
      ),
    );
    const width = (report: Report) => figure(report, 'accuracy', 'classical').width;
    expect(width(heavy)).toBeGreaterThan(2 * width(even));
    expect([even, heavy].map((report) => warnings(report).includes('heavy-labels'))).toEqual([false, true]);
  });

  test('copies in clusters make no interval narrower, and are warned of without them', async () => {
    const [once, clustered] = [await run(mail(), flags), await run([HEADER, ...thrice], { ...flags, cluster: 'item' })];
    for (const metric of ['accuracy', 'ece', 'auc', 'auprc'])
      for (const method of ['ppi++', 'classical'])
        expect(Math.abs(figure(clustered, metric, method).width / figure(once, metric, method).width - 1)).toBeLessThan(
          0.12,
        );
    const renumbered = thrice.map((line, row) => line.replace(/^[^,]*/, String(row)));
    for (const lines of [[HEADER, ...renumbered], withColumn('user_id', (_, row) => `u${row % 12}`)])
      expect(noticeCodes(await run(lines, flags))).toContain('related-rows');
    expect(noticeCodes(once)).not.toContain('related-rows');
  });

  test('labels that favour some rows are weighted back, by strata, chances or slices', async () => {
    const [flagged, passed] = ['0.9', '0.1'].map((chance, side) =>
      Array.from(
        { length: side ? 360 : 40 },
        (_, k) => `${k < 20 ? (side ? 0 : k % 2) : ''},${chance},${side},${side ? 20 / 360 : 0.5}`,
      ),
    );
    const lines = (side: string, chance: string) => [`label,transformer,${side},${chance}`, ...flagged, ...passed];
    for (const own of [{ strata: 'side' }, { propensity: 'drawn' }, { by: 'side' }]) {
      const report = await run(lines('side', 'drawn'), { ...flags, classifiers: 'transformer', ...own });
      for (const method of ['ppi++', 'classical'])
        expect(figure(report, 'accuracy', method).estimate).toBeCloseTo(0.95, 6);
      expect(figure(report, 'auc', 'classical').estimate).toBeCloseTo(1 - 10 / 380, 6);
      expect(noticeCodes(report)).not.toContain('labels-not-random');
    }
  });

  test.each<[RegExp, string[]]>([
    [/line 2: "weight" must be a number that is not negative/, withColumn('weight', () => -1)],
    [/Every "weight" is 0/, withColumn('weight', () => 0)],
    [/line 2: "propensity" must be above 0/, withColumn('propensity', () => 0)],
    [/needs labels in 2 or more groups of "cluster"/, withColumn('cluster', () => 'a')],
  ])('refuses: %s', async (message, lines) => {
    await expect(run(lines, flags)).rejects.toThrow(message);
  });
});

describe('reading', () => {
  test('classes may be words, and one prefix may start another', async () => {
    const lines = animals(['bert_', 'bert_large_', 'svm.prob_']);
    const report = await run(lines);
    expect(namesIn(report)).toEqual(['bert', 'bert_large', 'svm']);
    expect(report.classifiers?.classes).toEqual(['cat', 'dog', 'none']);
    expect(report.counts.labels).toBe(40);
    expect(namesIn(await run(lines, { classifiers: 'bert,svm.prob_dog' }))).toEqual(['bert', 'svm']);
    const numbered = await run(animals(['bert_p', 'bert_large_p', 'svm_p'], ['0', '1', '2']));
    expect(numbered.rows).toEqual(report.rows);
  });

  test('numbered classifiers are not taken for classes', async () => {
    expect(namesIn(await run(['item,language,label,m_0,m_1,m_2,m_3', ...MAIL]))).toEqual(['m_0', 'm_1', 'm_2', 'm_3']);
  });

  test('words, booleans and a file of labels give the same rows as 0 and 1', async () => {
    const { rows } = await run(mail());
    const worded = (words: string[]) => mail(2, (cell) => cell && words[Number(cell)]);
    expect((await run(worded(['False', 'True']))).rows).toEqual(rows);
    expect((await run(worded(['wanted', 'junk']), { positive: 'junk' })).rows).toEqual(rows);
    const cut = (keep: (c: number) => boolean) =>
      mail()
        .map((line) =>
          line
            .split(',')
            .filter((_, c) => keep(c))
            .join(),
        )
        .join('\n');
    const folder = scratchFolder({ 'a.csv': cut((c) => c !== 2), 'b.csv': cut((c) => c === 0 || c === 2) });
    expect((await run([], { inputs: [join(folder, 'a.csv')], labels: join(folder, 'b.csv') })).rows).toEqual(rows);
  });

  test.each<[RegExp, string[], Flags?]>([
    [/"transformer" holds hard labels/, mail(3, (cell) => Math.round(Number(cell))), { classifiers: 'transformer' }],
    [/"a" holds hard labels/, ['label,a,b', '1,1,0', '0,0,0', ',1,1']],
    [/not hard labels/, ['label,a', 'cat,cat', 'dog,cat', ',dog']],
    [/line 9: 1.2 in "transformer" is not a probability/, mail(3, (cell, row) => (row === 7 ? 1.2 : cell))],
    [/line 2: the probabilities of "a" add up to 1.5/, animals(['a_']).with(1, '0,cat,0.5,0.5,0.5')],
    [/line 2: "cow" in "label" is none of the classes/, animals(['a_']).with(1, '0,cow,0.5,0.3,0.2')],
    [/The class "1" has no label/, mail(2, (cell) => cell && 0)],
    [/"label" holds 0 labels/, mail(2, () => '')],
    [/as in --positive spam/, mail(2, (cell) => cell && ['ham', 'spam'][Number(cell)])],
    [/There are 3 classes/, mail(2, (cell) => cell || -1)],
    [/occurs twice/, mail(0, (cell, row) => (row < 2 ? 'same' : cell))],
    [/no column "transfomer".*transformer/, mail(), { classifiers: 'transfomer' }],
  ])('refuses: %s', async (message, lines, flags) => {
    await expect(run(lines, flags)).rejects.toThrow(message);
  });

  test('with a class that has no label, the corrected method still bounds accuracy', async () => {
    const report = await run(
      mail(2, (cell) => (cell === '1' ? '' : cell)),
      { method: 'ppi++' },
    );
    expect(report.metrics.map(({ name }) => name)).toEqual(['accuracy', 'ece']);
    expect(noticeCodes(report)).toContain('missing-class');
  });

  test.each([
    ['id,language,y_true,a,b,c,d', true],
    ['id,language,human,a_prob,b_prob,c_prob,d_prob', true],
    ['item,language,human,a,b,c,d', false],
    ['item,language,label,judge,b,c,d', false],
    ['item,model,label,a,b,c,d', false],
    ['item,language,label,score,b,c,d', false],
    ['item,language,label,bleu,rouge,c,d', false],
    ['item,language,z,a,b,c,d', false],
  ])('%s is recognised: %s', async (header, expected) => {
    expect((await describeFile(scratchFile('file.csv', [header, ...MAIL]))) === KIND).toBe(expected);
  });

  test('features between 0 and 1 are not recognised', async () => {
    const random = new Random(1);
    const lines = MAIL.map(() => [random.flip(0.5), random.uniform(), random.uniform(), random.uniform()].join());
    expect(await describeFile(scratchFile('file.csv', ['label,x1,x2,x3', ...lines]))).not.toBe(KIND);
  });

  test.skipIf(!hasShared).each([
    ['civilcomments', 'ERM', 0.9185],
    ['multinli', 'ReWeight', 0.8066],
  ])(
    '%s gives its known accuracy',
    async (file, name, accuracy) => {
      const path = sharedPath(`data/classifiers_${file}.csv`);
      expect(await describeFile(path)).toBe(KIND);
      const { rows } = await analyze({ analysis: 'report', inputs: [path], classifiers: name });
      expect(rows[0].estimate).toBeCloseTo(accuracy, 3);
    },
    60_000,
  );
});
