import { Option as Flag, type Command } from 'commander';
import { flagOf } from '../analyses/options';
import { saveQuery } from '../analyses/saving';
import { SQL_OPTIONS } from '../analyses/warehouse/options';
import { writeSql } from '../analyses/warehouse/sql';
import { InputError } from '../report/input-error';
import { toFlag } from './flags';

/** What a summary cannot give. These flags are known, so that the answer can say why. */
const NOT_SUMMED = ['by', 'strata', 'cluster', 'weight', 'propensity', 'covariates', 'quantile'];

export function addSqlCommand(program: Command): void {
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
