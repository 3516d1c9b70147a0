import { expect, test } from 'vitest';
import { forExtensions } from '../../src/editor/for-extensions';
import { InputError } from '../../src/report/input-error';
import type { Notice, Report } from '../../src/report/report';
import { failureOf } from '../../src/worker/failures';
import { pack } from '../../src/worker/packing';
import { sameRemedy, switched } from '../../webview/tab-options';

const notice = (options: Record<string, unknown>, label = 'Correct for it'): Notice => ({
  level: 'warning',
  code: 'labels-not-random',
  message: '',
  remedy: { label, options },
});
const corrected = { method: 'd2s3', covariates: ['words'] };
const remedied = notice(corrected);

test('Drivers keeps its own method and covariates, and shares the roles of columns', () => {
  const there = switched({ kept: {} }, { gold: 'human', ...corrected }, 'score', 'regress');
  expect(there.options).toEqual({ gold: 'human' });
  const back = switched(there.memory, { gold: 'rater', covariates: ['topic'] }, 'regress', 'compare');
  expect(back.options).toEqual({ gold: 'rater', ...corrected });
});

test('a remedy is carried to another tab only while it is in force, and never over a method picked there', () => {
  const carried = (options: Record<string, unknown>, kept = {}) =>
    switched({ kept, remedied }, options, 'score', 'regress').carried;
  expect(carried(corrected)).toBe(remedied);
  expect(carried({ ...corrected, method: 'auto' })).toBeUndefined();
  expect(carried(corrected, { regress: { method: 'ppi++' } })).toBeUndefined();
});

test("a carried remedy takes the new tab's own options, once", () => {
  const own = notice({ method: 'd2s3', auxiliary: ['words'] });
  expect(sameRemedy(remedied, [own], {})).toBe(own);
  expect(sameRemedy(remedied, [own], own.remedy!.options)).toBeUndefined();
  expect(sameRemedy(remedied, [notice({ propensity: 'p' }, 'Weigh labels by "p"')], {})).toBeUndefined();
});

test("a failure's trace, which is logged, holds nothing of its message", () => {
  const { cause, message, trace } = failureOf(new TypeError('Bad cell "private\n    at home"'));
  expect([cause, message.includes('private')]).toEqual(['fault', true]);
  expect(trace).toMatch(/^TypeError\n {4}at .*editor\.test/);
  expect(trace).not.toMatch(/private|home"/);
  expect(failureOf(new InputError('"private" is no score.')).trace).toBeUndefined();
});

test('a command returns a large report whole, and out of reach of a serialiser if a menu ran it', () => {
  const returned = (verdict: string[], byMenu = true) =>
    forExtensions({ ...pack({ verdict } as Report), keys: ['verdict'] }, byMenu);
  expect(JSON.stringify(returned(['Short.']))).toBe('{"verdict":["Short."]}');
  const large = returned(Array<string>(300_000).fill('A sentence.'));
  expect([JSON.stringify(large), large.verdict.length]).toEqual(['{}', 300_000]);
  expect(Object.keys(returned(large.verdict, false))).toEqual(['verdict']);
});
