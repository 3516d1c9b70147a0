// Writes docs/options.md from the command line's own program, and so from the options' declarations.
import { Help, type Command } from 'commander';
import { createProgram } from '../../src/cli/program';

const help = new Help();
const OPENING = [
  '<!-- Generated from the declarations in src/analyses. `npm run docs` writes it again. -->',
  '# Options',
  'Every flag of every command, as `--help` gives it. Lists are comma-separated. Columns are [guessed](files.md#guessed-columns) when not given, and `none` says that there is no such column. The [library](reference.md#library) and [recipes](sharing.md#recipes) take the same options in camelCase.',
];

/** Each flag's row of a table, by the flag's name. */
function rowsOf(command: Command): Map<string, string> {
  const listed = command.options.filter(({ hidden }) => !hidden);
  return new Map(
    listed.map((flag) => {
      const meaning = help.optionDescription(flag).replace(/[|*<>]/g, '\\$&');
      return [`\`${flag.long}\``, `| \`${flag.flags}\` | ${meaning} |`];
    }),
  );
}

export function optionsPage(): string {
  const { commands } = createProgram();
  /** The command under which each row stands. A row is printed once. */
  const homes = new Map<string, string>();
  const sections = commands.map((command) => {
    const name = command.name();
    const usage = `\`evalbars ${name} ${command.usage()}\`. ${command.description()}`;
    if (name === 'report') return [`## ${name}`, usage];
    const rows = [...rowsOf(command)];
    const shared = commands.flatMap((other) => {
      const flags = rows.filter(([, row]) => homes.get(row) === other.name()).map(([flag]) => flag);
      return flags.length > 0 ? `As in [${other.name()}](#${other.name()}): ${flags.join(', ')}.` : [];
    });
    const own = rows.map(([, row]) => row).filter((row) => !homes.has(row));
    for (const row of own) homes.set(row, name);
    return [`## ${name}`, usage, ['| Flag | Meaning |', '| --- | --- |', ...own].join('\n'), ...shared];
  });
  return `${[...OPENING, ...sections.flat()].join('\n\n')}\n`;
}
