import { resolve } from 'node:path';
import { Command, Option as Flag } from 'commander';
import { version } from '../../package.json';
import { CATALOGUE } from '../analyses/catalogue';
import { flagOf, type Option } from '../analyses/options';
import { saveExport, saveQuery } from '../analyses/saving';
import { Session } from '../analyses/session';
import { SQL_OPTIONS } from '../analyses/warehouse/options';
import { writeSql } from '../analyses/warehouse/sql';
import { InputError } from '../report/input-error';
import { printable } from '../report/printable';
import { formatFor, FORMATS, render, type Format } from '../report/render';
import { withEnding } from '../report/result-files';
import { showProgress } from './progress';

const GATE_FAILED = 1;

/** The report must not replace a file that another flag reads or writes. */
function checkOut(out: string, options: Record<string, Option>, given: Record<string, unknown>): void {
  for (const [name, { kind }] of Object.entries(options)) {
    const path = given[name];
    if ((kind === 'file' || kind === 'output') && typeof path === 'string' && resolve(path) === resolve(out))
      throw new InputError(`--out and ${flagOf(name)} both name ${out}. Choose another name for the report.`);
  }
}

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

function toFlag(name: string, { kind, help, choices }: Option): Flag {
  const listed = choices && kind !== 'number' ? ` One of: ${choices.map(({ value }) => value).join(', ')}.` : '';
  const flag = new Flag(flagOf(name) + PLACEHOLDERS[kind], help + listed);
  // A list given twice adds up, rather than the second silently replacing the first.
  const isList = kind === 'columns' || kind === 'choices';
  return isList
    ? flag.argParser((value, earlier: string | undefined) => (earlier ? `${earlier},${value}` : value))
    : flag;
}

/** What a summary cannot give. These flags are known, so that the answer can say why. */
const NOT_SUMMED = ['by', 'strata', 'cluster', 'weight', 'propensity', 'covariates', 'quantile'];

function addSqlCommand(program: Command): void {
  const command = program
    .command('sql')
    .description('Write the query that summarises a table in a warehouse. combine reads its result.')
    .argument('[table]', 'The same as --table');
  for (const [name, option] of Object.entries(SQL_OPTIONS)) command.addOption(toFlag(name, option));
  for (const name of NOT_SUMMED) command.addOption(new Flag(`${flagOf(name)} <value>`).hideHelp());
  command
    .option('--out <file>', 'Write the query to this file, whose name ends in .sql.')
    .action(async (table: string | undefined, { out, ...given }: { out?: string }) => {
      const unsummed = NOT_SUMMED.find((name) => name in given);
      if (unsummed)
        throw new InputError(
          `A summary is for the mean of equally weighted items, labelled at random, so it takes no ${flagOf(unsummed)}. Pick one slice with --where, or export the rows.`,
        );
      const query = writeSql({ table, ...given });
      if (out === undefined) process.stdout.write(query);
      else await saveQuery(out, query);
    });
}

/** The command line, with one command for each analysis. It throws rather than exits. */
export function createProgram(): Command {
  const program = new Command('evalbars')
    .description('Honest error bars for AI evaluations.')
    .version(version)
    .exitOverride();
  const report = {
    question: 'The report that fits the files, as a right-click gives.',
    options: Object.fromEntries([
      ...Object.values({
        ...CATALOGUE,
        plan: { options: {} },
        regress: { options: {} },
        train: { options: {} },
        effect: { options: {} },
      })
        .flatMap(({ options }) => Object.entries(options))
        .reverse(),
      ['method', { kind: 'choices', label: 'Method', help: 'How to estimate. Each analysis lists its own.' }],
    ] as [string, Option][]),
  };
  for (const [analysis, { question, options }] of Object.entries({ report, ...CATALOGUE })) {
    const command = program
      .command(analysis)
      .description(question)
      .argument(
        analysis === 'plan' ? '[inputs...]' : '<inputs...>',
        'Tables, harness logs, folders of them, a recipe, or - for standard input',
      );
    for (const [name, option] of Object.entries(options))
      if (option.kind !== 'code') command.addOption(toFlag(name, option));
    command
      .addOption(
        new Flag(
          '--format <format>',
          'How to write the report. The default goes by the ending of --out, or is text.',
        ).choices(FORMATS),
      )
      .option('--out <file>', 'Write the report to this file.')
      .addHelpText(
        'after',
        '\nColumns are guessed when not given; "none" says that there is no such column. Lists are comma-separated.',
      )
      .action(async (inputs: string[], { format: asked, out, ...given }: { format?: Format; out?: string }) => {
        const format = asked ?? formatFor(out ?? '');
        // As CSV, a draw is a labels file of its own, and the one beside the results is left alone.
        if (format === 'csv' && 'budget' in given) Object.assign(given, { dryRun: true });
        // A scorer's product is a table, which takes the place of --out where that names one.
        const scoresToOut = 'apply' in given && !('scored' in given) && format === 'csv' && out !== undefined;
        if ('apply' in given && !('scored' in given))
          Object.assign(given, { scored: scoresToOut ? out : withEnding(inputs[0], '.scored.csv') });
        if (out !== undefined && !scoresToOut) checkOut(out, options, given);
        const progress = showProgress();
        const result = await new Session().run({ analysis, inputs, ...given }, progress.update).finally(progress.clear);
        if (scoresToOut) process.stdout.write(render(result));
        else if (out === undefined) process.stdout.write(render(result, format));
        else await saveExport(result, out, render(result, format));
        if (result.gate?.passed === false) process.exitCode = GATE_FAILED;
        // The reason for an exit status belongs in a build's log, wherever the report went.
        if (result.gate && (out !== undefined || format !== 'text')) console.error(printable(result.verdict[0]));
      });
  }
  addSqlCommand(program);
  return program;
}
