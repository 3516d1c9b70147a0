import { Option as Flag } from 'commander';
import { flagOf, type Option } from '../analyses/options';

const PLACEHOLDERS: Record<Option['kind'], string> = {
  column: ' <column>',
  columns: ' <columns>',
  model: ' <name>',
  choice: ' <choice>',
  choices: ' <list>',
  number: ' <number>',
  file: ' <file>',
  output: ' <file>',
  text: ' <text>',
  numbers: ' <numbers>',
  texts: ' <list>',
  range: ' <low,high>',
  switch: '',
  code: '',
};

export function toFlag(name: string, { kind, help, choices }: Option): Flag {
  const listed = choices && kind !== 'number' ? ` One of: ${choices.map(({ value }) => value).join(', ')}.` : '';
  const flag = new Flag(flagOf(name) + PLACEHOLDERS[kind], help + listed);
  // A list given twice adds up, rather than the second silently replacing the first.
  const isList = kind === 'columns' || kind === 'choices';
  return isList
    ? flag.argParser((value, earlier: string | undefined) => (earlier ? `${earlier},${value}` : value))
    : flag;
}
