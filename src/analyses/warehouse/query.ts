// One statement, so that all its parts see the same rows. It keeps to plain aggregates and has no WITH clause, which
// old versions of ClickHouse lack, and which PostgreSQL would write to disk.
import {
  AGGREGATES_VERSION,
  encodeRoles,
  KEY_HEADINGS,
  LINES_HEADING,
  productsOf,
  summedColumns,
  TALLIED,
  valueHeading,
  type Part,
  type SummedRoles,
} from '../../input/aggregate-format';
import type { Dialect } from './dialects';

interface Source {
  dialect: Dialect;
  /** Quoted. */
  table: string;
  roles: SummedRoles;
  booleans: string[];
  where?: string;
}

/** One part of the result. What it leaves out is blank or zero. */
interface Branch {
  part: Part;
  keys: Partial<Record<(typeof KEY_HEADINGS)[number], string>>;
  values?: string[];
  from?: string[];
}

const TEXT_KEYS = ['model', 'other', 'item'];

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function select(columns: string[], from: string[]): string[] {
  const lines = [''];
  for (const column of columns) {
    if (lines[lines.length - 1].length + column.length > 100) lines.push('');
    lines[lines.length - 1] += `${column}, `;
  }
  const listed = lines.filter(Boolean).map((line, k, all) => line.slice(0, k < all.length - 1 ? -1 : -2));
  return ['SELECT', ...indented(listed), ...from];
}

function groupBy(keys: (string | undefined)[]): string {
  return `GROUP BY ${keys.filter((key) => key !== undefined).join(', ')}`;
}

/**
 * The same condition, in a form that a planner cannot reason about. Where PostgreSQL expects no labels, or nothing else,
 * it joins row by row, which would take days.
 */
function unplanned(condition: string): string {
  return `CASE WHEN ${condition} THEN 1 ELSE 0 END = 1`;
}

/** Which of some scores a row has, as bits. */
function patternOf(scores: string[]): string {
  return scores.map((score, j) => `CASE WHEN ${score} IS NULL THEN 0 ELSE ${2 ** j} END`).join(' + ');
}

function sumsOf(scores: string[]): string[] {
  return productsOf(scores.length).map((product) => `SUM(${product.map((j) => scores[j]).join(' * ')})`);
}

/** Old versions of ClickHouse know abs and floor in lower case only. */
function tallyOf(score: string): string[] {
  const named = {
    total: `SUM(${score})`,
    squares: `SUM(${score} * ${score})`,
    least: `MIN(${score})`,
    most: `MAX(${score})`,
    smallest: `MIN(CASE WHEN ${score} = 0 THEN 1 ELSE abs(${score}) END)`,
  };
  return TALLIED.map((what) =>
    typeof what === 'string' ? named[what] : `MAX(abs(${score} - floor(${score} * ${what} + 0.5) / ${what}))`,
  );
}

export class Query {
  private readonly model?: string;
  private readonly item?: string;
  private readonly gold?: string;
  private readonly scores: string[];

  constructor(private readonly source: Source) {
    const { dialect, roles, booleans } = source;
    const { quote, double, withoutNaN } = dialect;
    const number = (name: string) =>
      booleans.includes(name)
        ? double(`CASE WHEN ${quote(name)} THEN 1 WHEN NOT ${quote(name)} THEN 0 ELSE NULL END`)
        : withoutNaN(double(quote(name)));
    this.model = roles.model && quote(roles.model);
    this.item = roles.item && quote(roles.item);
    this.gold = roles.gold && number(roles.gold);
    this.scores = summedColumns(roles).map(number);
  }

  text(): string {
    const branches = [
      ...encodeRoles(this.source.roles).map((role): Branch => ({ part: 'role', keys: { item: `'${role}'` } })),
      ...(this.gold ? [this.labelledRows(this.gold)] : []),
      this.tallies(),
      this.sums(),
      ...(this.model && this.item ? [this.pairs()] : []),
      this.total(),
    ];
    const width = Math.max(...branches.map(({ values = [] }) => values.length));
    const headings = [...KEY_HEADINGS, ...Array.from({ length: width }, (_, k) => valueHeading(k))];
    const written = branches.flatMap(({ part, keys, values = [], from = [] }, b) => {
      const cells = [
        `'${part}'`,
        ...KEY_HEADINGS.slice(1).map((key) => keys[key] ?? (TEXT_KEYS.includes(key) ? "''" : '0')),
        ...values,
      ];
      // ClickHouse lets an alias hide a column, so none may be a name that the table could have.
      const named = headings.map((heading, k) => `${cells[k] ?? 0} AS eb_${heading}`);
      return [...(b > 0 ? ['UNION ALL'] : []), ...select(named, from)];
    });
    const { quote, isClickHouse } = this.source.dialect;
    const columns = [
      ...headings.map((heading) => `eb_${heading} AS ${quote(heading)}`),
      `${isClickHouse ? 0 : 'COUNT(*) OVER ()'} AS ${quote(LINES_HEADING)}`,
    ];
    return select(columns, ['FROM (', ...indented(written), ') AS eb_parts', `ORDER BY ${quote(headings[0])}`]).join(
      '\n',
    );
  }

  private from(condition?: string): string[] {
    const { table, where, dialect } = this.source;
    const conditions = [where && `(${where}\n)`, condition].filter((own) => own !== undefined);
    return [
      `FROM ${table}${dialect.isClickHouse ? '' : ' AS eb_rows'}`,
      ...conditions.map((own, k) => `${k === 0 ? 'WHERE' : 'AND'} ${own}`),
    ];
  }

  /** Whether a row's item has a label in any model. Comparing two models needs both their rows of such an item. */
  private isLabelled(gold: string, not: 'NOT ' | ''): string {
    const { item, source } = this;
    if (!item) return `${gold} IS ${not ? '' : 'NOT '}NULL`;
    const labelled = [`SELECT ${item} AS eb_key`, ...this.from(unplanned(`${gold} IS NOT NULL`))].join(' ');
    return source.dialect.isClickHouse
      ? `${item} GLOBAL ${not}IN (${labelled})`
      : `${not}EXISTS (SELECT 1 FROM (${labelled}) AS eb_labelled WHERE eb_key = eb_rows.${item})`;
  }

  private fromUnlabelled(): string[] {
    return this.from(this.gold && this.isLabelled(this.gold, 'NOT '));
  }

  private name(column?: string): string | undefined {
    return column && this.source.dialect.text(column);
  }

  private labelledRows(gold: string): Branch {
    const keys = { model: this.name(this.model), item: this.name(this.item) };
    return { part: 'row', keys, values: [gold, ...this.scores], from: this.from(this.isLabelled(gold, '')) };
  }

  private tallies(): Branch {
    const pattern = patternOf(this.scores);
    return {
      part: 'tally',
      keys: { model: this.name(this.model), pattern, n: 'COUNT(*)' },
      values: this.scores.flatMap(tallyOf),
      from: [...this.fromUnlabelled(), groupBy([this.model, pattern])],
    };
  }

  /** A subquery with a row for each model and unlabelled item, its repeats averaged. */
  private results(side: 'a' | 'b') {
    const { model, item } = this;
    const scores = this.scores.map((_, j) => `eb_${side}${j + 1}`);
    const own = model && `eb_${side}`;
    const columns = [
      ...(item ? [`${item} AS eb_id`] : []),
      ...(model ? [`${model} AS ${own}`] : []),
      ...this.scores.map((score, j) => `${item ? `AVG(${score})` : score} AS ${scores[j]}`),
    ];
    const lines = select(columns, [...this.fromUnlabelled(), ...(item ? [groupBy([item, model])] : [])]);
    return { model: own, scores, pattern: patternOf(scores), lines: [...indented(lines), `) AS eb_side_${side}`] };
  }

  private sums(): Branch {
    const { model, scores, pattern, lines } = this.results('a');
    return {
      part: 'sums',
      keys: { model: this.name(model), pattern, n: 'COUNT(*)' },
      values: sumsOf(scores),
      from: ['FROM (', ...lines, groupBy([model, pattern])],
    };
  }

  private pairs(): Branch {
    const [a, b] = [this.results('a'), this.results('b')];
    return {
      part: 'pair',
      keys: {
        model: this.name(a.model),
        other: this.name(b.model),
        pattern: a.pattern,
        other_pattern: b.pattern,
        n: 'COUNT(*)',
      },
      values: sumsOf([...a.scores, ...b.scores]),
      from: [
        'FROM (',
        ...a.lines,
        `${this.source.dialect.pairJoin ?? 'INNER JOIN'} (`,
        ...b.lines,
        'USING (eb_id)',
        `WHERE ${unplanned(`${a.model} < ${b.model}`)}`,
        groupBy([a.model, b.model, a.pattern, b.pattern]),
      ],
    };
  }

  private total(): Branch {
    const { double } = this.source.dialect;
    const nameless = this.item ? `SUM(CASE WHEN ${this.name(this.item)} = '' THEN 1 ELSE 0 END)` : '0';
    return {
      part: 'total',
      keys: { n: 'COUNT(*)' },
      values: [`${AGGREGATES_VERSION}`, double(nameless)],
      from: this.from(),
    };
  }
}
