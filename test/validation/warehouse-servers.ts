// PostgreSQL and a two-shard ClickHouse, started on loopback in a scratch folder and stopped by their process ids.
import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, closeSync, existsSync, mkdirSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';

export interface Warehouse {
  /** Makes a table from a CSV file with a header. Each column is a quoted name and a kind. */
  load(table: string, columns: [name: string, kind: 'id' | 'text' | 'number'][], csv: string): Promise<void>;
  /** Saves a query's result as CSV. */
  save(query: string, path: string): Promise<void>;
  stop(): Promise<void>;
}

const HOST = '127.0.0.1';
/** PostgreSQL refuses to run as root. */
const NOBODY = 65534;

export function findProgram(name: string): string | undefined {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, 'bin')) : [];
  const folders = [...versions, ...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function run(
  name: string,
  args: string[],
  files: { from?: string; to?: string } = {},
  options: SpawnOptions = {},
) {
  const [input, output] = [files.from && openSync(files.from, 'r'), files.to && openSync(files.to, 'w')];
  const child = spawn(findProgram(name) ?? name, args, {
    ...options,
    stdio: [input || 'ignore', output || 'ignore', 'inherit'],
  });
  const [status] = await once(child, 'exit');
  for (const file of [input, output]) if (file) closeSync(file);
  if (status !== 0) throw new Error(`${name} failed.`);
}

async function serve(name: string, args: string[], probe: [string, string[]], options: SpawnOptions = {}) {
  const server = spawn(findProgram(name) ?? name, args, { ...options, stdio: 'ignore' });
  process.once('exit', () => server.kill());
  for (let tries = 0; spawnSync(findProgram(probe[0]) ?? probe[0], probe[1]).status !== 0; tries++) {
    if (server.exitCode !== null || tries > 120) throw new Error(`${name} did not start.`);
    await pause(500);
  }
  return server;
}

async function end(server: ChildProcess): Promise<void> {
  if (server.exitCode === null && server.kill('SIGINT')) await once(server, 'exit');
}

export async function startPostgres(scratch: string): Promise<Warehouse> {
  const [folder, port] = [join(scratch, 'postgres'), String(await freePort())];
  mkdirSync(folder);
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY, cwd: folder } : {};
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  await run(
    'initdb',
    ['-D', folder, '-U', 'evalbars', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    {},
    user,
  );
  const client = ['-X', '-h', HOST, '-p', port, '-U', 'evalbars', '-d', 'postgres', '-v', 'ON_ERROR_STOP=1'];
  const settings = [
    `listen_addresses=${HOST}`,
    'unix_socket_directories=',
    'fsync=off',
    'work_mem=256MB',
    'max_parallel_workers_per_gather=0',
  ];
  const server = await serve(
    'postgres',
    ['-D', folder, '-p', port, ...settings.flatMap((setting) => ['-c', setting])],
    ['psql', [...client, '-c', 'SELECT 1']],
    user,
  );
  const types = { id: 'integer', text: 'text', number: 'double precision' };
  return {
    async load(table, columns, csv) {
      const create = `CREATE UNLOGGED TABLE ${table} (${columns.map(([name, kind]) => `${name} ${types[kind]}`).join()})`;
      const steps = [create, `COPY ${table} FROM STDIN (FORMAT csv, HEADER, NULL '\\N')`, `ANALYZE ${table}`];
      await run('psql', [...client, ...steps.flatMap((step) => ['-c', step])], { from: csv });
    },
    save: (query, path) => run('psql', [...client, '--csv', '-c', query], { to: path }),
    stop: () => end(server),
  };
}

function shardConfig(folder: string, port: number, ports: number[]): string {
  const shards = ports.map((own) => `<shard><replica><host>${HOST}</host><port>${own}</port></replica></shard>`);
  // Large groupings go to disk, so that both shards and the join fit in the memory of one machine.
  const profile =
    '<max_bytes_before_external_group_by>1000000000</max_bytes_before_external_group_by><distributed_aggregation_memory_efficient>1</distributed_aggregation_memory_efficient><insert_distributed_sync>1</insert_distributed_sync><receive_timeout>3600</receive_timeout><send_timeout>3600</send_timeout>';
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'users.xml'),
    `<yandex><profiles><default>${profile}</default></profiles><quotas><default/></quotas><users><default><password/>
      <networks><ip>${HOST}</ip></networks><profile>default</profile><quota>default</quota></default></users></yandex>`,
  );
  writeFileSync(
    join(folder, 'shard.xml'),
    `<yandex><logger><console>1</console><level>warning</level></logger>
      <listen_host>${HOST}</listen_host><tcp_port>${port}</tcp_port>
      <path>${folder}/</path><tmp_path>${folder}/tmp/</tmp_path><users_config>${folder}/users.xml</users_config>
      <mark_cache_size>5368709120</mark_cache_size>
      <remote_servers><both>${shards.join('')}</both></remote_servers></yandex>`,
  );
  return join(folder, 'shard.xml');
}

export async function startClickHouse(scratch: string): Promise<Warehouse> {
  const ports = [await freePort(), await freePort()];
  const asking = (port: number, query: string) => [
    '-h',
    HOST,
    '--port',
    String(port),
    '--receive_timeout=3600',
    '-q',
    query,
  ];
  const servers: ChildProcess[] = [];
  for (const port of ports) {
    const config = shardConfig(join(scratch, `shard-${port}`), port, ports);
    servers.push(
      await serve('clickhouse-server', [`--config-file=${config}`], ['clickhouse-client', asking(port, 'SELECT 1')]),
    );
  }
  const types = { id: 'UInt32', text: 'String', number: 'Nullable(Float64)' };
  return {
    async load(table, columns, csv) {
      const shape = `(${columns.map(([name, kind]) => `${name} ${types[kind]}`).join()})`;
      for (const port of ports)
        await run(
          'clickhouse-client',
          asking(port, `CREATE TABLE ${table}_shard ${shape} ENGINE = MergeTree ORDER BY tuple()`),
        );
      // Rows go to a shard at random, so one item's rows are spread over both.
      const engine = `Distributed(both, default, ${table}_shard, rand())`;
      await run('clickhouse-client', asking(ports[0], `CREATE TABLE ${table} ${shape} ENGINE = ${engine}`));
      await run('clickhouse-client', asking(ports[0], `INSERT INTO ${table} FORMAT CSVWithNames`), { from: csv });
    },
    save: (query, path) =>
      run('clickhouse-client', [...asking(ports[0], query), '--format', 'CSVWithNames'], { to: path }),
    stop: async () => void (await Promise.all(servers.map(end))),
  };
}
