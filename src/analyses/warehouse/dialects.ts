import { InputError } from '../../report/input-error';

/** All that differs between warehouses. */
export interface Dialect {
  label: string;
  /** False for a dialect that was written from its documentation, and never run. */
  tested: boolean;
  quote: (name: string) => string;
  /** Empty where the value is NULL. */
  text: (value: string) => string;
  double: (value: string) => string;
  /** NULL where the double is NaN. */
  withoutNaN: (value: string) => string;
  /** How the table is joined to itself, if not by INNER JOIN. */
  pairJoin?: string;
  /** Its old versions have no correlated subquery and no window function. */
  isClickHouse?: boolean;
}

const doubling = (mark: string) => (name: string) => mark + name.replaceAll(mark, mark + mark) + mark;
const escaping = (name: string) => `\`${name.replace(/[\\`]/g, '\\$&')}\``;

/** For a warehouse in which NaN equals itself, unless `withoutNaN` is replaced. */
function casting(textType: string, doubleType: string) {
  return {
    text: (value: string) => `COALESCE(CAST(${value} AS ${textType}), '')`,
    double: (value: string) => `CAST(${value} AS ${doubleType})`,
    withoutNaN: (value: string) => `NULLIF(${value}, CAST('NaN' AS ${doubleType}))`,
  };
}

const testingNaN = (test: string) => (value: string) => `if(${test}(${value}), NULL, ${value})`;

export const DIALECTS = {
  duckdb: { label: 'DuckDB', tested: true, quote: doubling('"'), ...casting('VARCHAR', 'DOUBLE') },
  postgres: {
    label: 'PostgreSQL',
    tested: true,
    quote: doubling('"'),
    ...casting('TEXT', 'DOUBLE PRECISION'),
    // A full join is never planned as a loop within a loop.
    pairJoin: 'FULL JOIN',
  },
  clickhouse: {
    label: 'ClickHouse',
    tested: true,
    quote: escaping,
    text: (value) => `ifNull(toString(${value}), '')`,
    double: (value) => `toFloat64(${value})`,
    withoutNaN: testingNaN('isNaN'),
    pairJoin: 'ALL INNER JOIN',
    isClickHouse: true,
  },
  bigquery: {
    label: 'BigQuery',
    tested: false,
    quote: escaping,
    ...casting('STRING', 'FLOAT64'),
    withoutNaN: testingNaN('IS_NAN'),
  },
  snowflake: { label: 'Snowflake', tested: false, quote: doubling('"'), ...casting('VARCHAR', 'DOUBLE') },
  spark: {
    label: 'Spark SQL',
    tested: false,
    quote(name) {
      // Spark fills in variables before it reads the query, so no quoting keeps them out.
      if (name.includes('${'))
        throw new InputError(`Spark would take part of "${name}" for a variable. Rename it in a view.`);
      return doubling('`')(name);
    },
    ...casting('STRING', 'DOUBLE'),
  },
  trino: {
    label: 'Trino',
    tested: false,
    quote: doubling('"'),
    ...casting('VARCHAR', 'DOUBLE'),
    withoutNaN: testingNaN('is_nan'),
  },
} as const satisfies Record<string, Dialect>;
