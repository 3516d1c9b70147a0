// One column of all the tables, as its role needs it.
import { parseCell } from '../../input/cells';
import type { Column } from '../../input/column';
import { holdsNumbers, namedColumn, readNumbers } from '../../input/columns';
import type { Covariate } from '../../input/covariates';
import type { Keys } from '../../input/dataset';
import { joinKeys } from '../../input/keys';
import { locator, placeOf, type Table } from '../../input/table';
import { concatenate } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Notice } from '../../report/report';
import { flagOf } from '../options';
import type { Role } from './design';

const MOST_LEVELS = 250;
const FEW_VALUES = 10;
/** Past this, squares overflow. */
const LARGEST_NUMBER = 1e60;

function levelsOf(name: string, keys: Keys): Covariate {
  const texts = Array.from({ length: keys.count }, (_, code) => keys.name(code).normalize());
  // Among names, "none" is one more name and not a gap.
  const levels = [...new Set(texts)]
    .filter((text) => text !== '(blank)' && (/^none$/i.test(text) || !Number.isNaN(parseCell(text)?.value ?? 0)))
    .sort();
  const codes = texts.map((text) => (levels.includes(text) ? levels.indexOf(text) : NaN));
  return { name, levels, values: Float64Array.from(keys.codes, (code) => codes[code]) };
}

/** A slip such as "Pro" among "pro" would be adjusted for as a group of its own. It may also be meant, so it stays one. */
function warnOfLookalikes({ name, levels = [] }: Covariate, notices: Notice[]): void {
  const plain = levels.map((level) =>
    level
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s.,;]+$/, ''),
  );
  const later = plain.findIndex((own, k) => plain.indexOf(own) < k);
  if (later < 0) return;
  const message = `"${name}" has both "${levels[plain.indexOf(plain[later])]}" and "${levels[later]}", which were taken as different. If they mean the same, spell them alike.`;
  notices.push({ level: 'warning', code: 'lookalike-names', message });
}

export function readColumn(
  tables: Table[],
  name: string,
  role: string,
  holds: Role['holds'],
  notices: Notice[],
): Covariate {
  const parts = tables.map((table) => ({ table, column: namedColumn(table, name)[0] }));
  // A few values such as 1, 2 and "3+" are names. Among many numbers, a word is a faulty cell.
  const isCounted = (column: Column) =>
    holdsNumbers(column) &&
    (column.numbers().unreadable.length === 0 || (holds !== 'arms' && column.pool.count > FEW_VALUES));
  const isNumeric =
    holds === 'numbers' || holds === 'chances' || (holds !== 'names' && parts.some(({ column }) => isCounted(column)));
  if (!isNumeric) {
    const keys = joinKeys(parts.map(({ table, column }) => ({ names: column, length: table.rowCount })));
    if (keys.count <= MOST_LEVELS) {
      const column = levelsOf(name, keys);
      warnOfLookalikes(column, notices);
      return column;
    }
    throw new InputError(
      `"${name}" holds ${counted(keys.count, 'different text')}, too many for ${flagOf(role)}. Merge them into at most ${MOST_LEVELS} groups, or give it as --cluster.`,
    );
  }
  const values = concatenate(parts.map(({ table, column }) => readNumbers(table, column, notices)));
  const [isWrong, rule] =
    holds === 'chances'
      ? [(value: number) => value <= 0 || value >= 1, 'a chance above 0 and below 1']
      : role === 'weight'
        ? [(value: number) => value < 0 || value > LARGEST_NUMBER, 'a weight of 0 or more']
        : [(value: number) => Math.abs(value) > LARGEST_NUMBER, 'a number of ordinary size'];
  const wrong = values.findIndex(isWrong);
  if (wrong >= 0)
    throw new InputError(
      `${placeOf({ locate: locator(tables) }, wrong)}: ${values[wrong]} in "${name}" is not ${rule}. Correct it, or leave out ${flagOf(role)}.`,
    );
  return { name, values };
}
