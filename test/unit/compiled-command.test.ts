import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCommand } from '../../src/cli/compiled';
import { scratchFolder } from '../support/files';

const commandSaying = (word: string) => `require('node:fs').writeFileSync(__dirname + '/said', '${word}');`;

test('saved code is used only for the source that it came from, and only whole', () => {
  const folder = scratchFolder({ 'command.js': commandSaying('one') });
  const said = () => (startCommand(folder), readFileSync(join(folder, 'said'), 'utf8'));
  startCommand(folder).save();
  expect(said()).toBe('one');

  const saved = readFileSync(join(folder, 'command.cache'), 'latin1');
  expect(saved).toContain('one');
  writeFileSync(join(folder, 'command.js'), commandSaying('two'));
  expect(said()).toBe('two');

  writeFileSync(join(folder, 'command.js'), commandSaying('six'));
  writeFileSync(join(folder, 'command.cache'), saved.slice(0, 40), 'latin1');
  expect(said()).toBe('six');
});
