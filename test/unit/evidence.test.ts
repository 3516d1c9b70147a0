import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { generatedFiles } from '../validation/page/page';
import { RESULTS_FOLDER, storedResult } from '../validation/results';
import { CHAPTERS, SECTIONS } from '../validation/sections';

test('the evidence page and its figure are what the stored results give (npm run validate -- --page)', async () => {
  for (const [path, text] of Object.entries(await generatedFiles())) expect(readFileSync(path, 'utf8')).toBe(text);
});

test('no two sections share a name, and every stored result belongs to one', () => {
  const names = Object.values(CHAPTERS).flatMap(Object.keys);
  expect(names).toEqual(Object.keys(SECTIONS));
  expect(names).toEqual(expect.arrayContaining(readdirSync(RESULTS_FOLDER).map((file) => basename(file, '.json'))));
});

test('every section has a stored result (npm run validate -- --missing)', () => {
  expect(Object.keys(SECTIONS).filter((name) => !storedResult(name, SECTIONS[name]))).toEqual([]);
});
