import { DuckDBInstance } from '@duckdb/node-api';

/** Runs statements in a database of its own, which lives in memory and loads nothing from the network. */
export async function runInDuckDb(statements: string[], settings: Record<string, string> = {}): Promise<void> {
  const offline = { autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };
  const instance = await DuckDBInstance.create(':memory:', { ...offline, threads: '1', ...settings });
  const connection = await instance.connect();
  try {
    for (const statement of statements) await connection.run(statement);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

export function copyToCsv(query: string, path: string): string {
  return `COPY (${query}) TO '${path.replaceAll("'", "''")}' (HEADER)`;
}
