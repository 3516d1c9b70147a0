import { Command, Option as Flag } from 'commander';
import { version } from '../../package.json';
import { CATALOGUE } from '../analyses/catalogue';
import type { Options } from '../analyses/options';
import { METHODS_FROM_SUMS } from '../analyses/warehouse/options';
import { FORMATS } from '../report/render';
import { toFlag } from './flags';
import { runAnalysis } from './run-analysis';
import { addSqlCommand } from './sql-command';

/** `report` may come to any analysis, by its files or by a recipe. Of two options with one name, the first is kept. */
const REPORT = {
  question: 'The report that fits the files, as a right-click gives. It takes the options of that analysis.',
  options: Object.fromEntries([
    ...Object.values(CATALOGUE)
      .flatMap(({ options }) => Object.entries(options))
      .reverse(),
    ['method', { kind: 'choices', label: 'Method', help: 'How to estimate. Each analysis lists its own.' }],
  ]) as Options,
};

function addAnalysisCommand(program: Command, analysis: string, { question, options }: typeof REPORT): void {
  const command = program
    .command(analysis)
    .description(question)
    .argument(
      analysis === 'plan' ? '[inputs...]' : '<inputs...>',
      'Tables, harness logs, folders of them, a recipe, or - for standard input',
    );
  const isListed = (name: string) => analysis !== 'report' || Object.hasOwn(CATALOGUE.compare.options, name);
  for (const [name, option] of Object.entries(options))
    if (option.kind !== 'code') command.addOption(toFlag(name, option).hideHelp(option.hidden ?? !isListed(name)));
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
    .action((inputs: string[], flags: object) => runAnalysis(analysis, options, inputs, flags));
  if (analysis === 'combine')
    command.addHelpText('after', `For the result of evalbars sql, the methods are: ${METHODS_FROM_SUMS.join(', ')}.`);
}

/** The command line, with one command for each analysis. It throws rather than exits. */
export function createProgram(): Command {
  const program = new Command('evalbars')
    .description('Honest error bars for AI evaluations.')
    .version(version)
    .addHelpText('after', '\nTo draw rows for people to label, use plan with --budget.')
    .exitOverride();
  for (const [analysis, entry] of Object.entries({ report: REPORT, ...CATALOGUE }))
    addAnalysisCommand(program, analysis, entry);
  addSqlCommand(program);
  return program;
}
