import { Option as Flag, type Command } from 'commander';
import { flagOf } from '../analyses/options';
import { saveQuery } from '../analyses/saving';
import { NOT_SUMMED, SQL_OPTIONS } from '../analyses/warehouse/options';
import { writeSql } from '../analyses/warehouse/sql';
import { InputError } from '../report/input-error';
import { toFlag } from './flags';

export function addSqlCommand(program: Command): void {
  const command = program
    .command('sql')
    .description('Write the query that summarises a table in a warehouse. combine reads its result.')
    .argument('[table]', 'The same as --table');
  for (const [name, option] of Object.entries(SQL_OPTIONS)) command.addOption(toFlag(name, option));
  // These flags are known, so that the refusal can say why.
  for (const name of NOT_SUMMED) command.addOption(new Flag(`${flagOf(name)} <value>`).hideHelp());
  command
    .option('--out <file>', 'Write the query to this file, whose name ends in .sql.')
    .action(async (table: string | undefined, { out, ...given }: { out?: string }) => {
      const unsummed = NOT_SUMMED.find((name) => name in given);
      if (unsummed)
        throw new InputError(
          `A summary is for the mean of equally weighted items, labelled at random, so it takes no ${flagOf(unsummed)}. Pick one slice with --where, or export the rows.`,
        );
      if (table !== undefined && 'table' in given) throw new InputError('The table was named twice. Name it once.');
      const query = writeSql({ table, ...given });
      if (out === undefined) process.stdout.write(query);
      else await saveQuery(out, query);
    });
}
