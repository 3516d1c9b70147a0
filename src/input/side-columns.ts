// Columns that are not scores, but say something of a row.
import { headed } from './columns';
import type { Table } from './table';

const ERROR_WORD = /^(error|errored|err|exception|timeout|timed out|crash|crashed)\b/i;
const NO_ERROR = /^(|false|no|0|0\.0|none|null|nan|na|n\/a|-|ok|\[\]|\{\})$/i;

/** Which rows errored, going by a column of errors or of statuses. Undefined if none did. */
export function erroredRows({ columns, rowCount }: Table): Uint8Array | undefined {
  const tests = columns.flatMap((column) => {
    const texts = () => column.distinct();
    if (headed(/^status$/)(column)) return [{ column, flags: texts().map((text) => ERROR_WORD.test(text)) }];
    // A column of numbers called "error" is a measurement, such as a distance from the truth.
    const isLog =
      headed(/^(is |has )?(error|errored|exception)( message| msg| type)?$/)(column) &&
      !column.numbers().values.some((value) => value !== 0 && value !== 1 && !Number.isNaN(value));
    return isLog ? [{ column, flags: texts().map((text) => !NO_ERROR.test(text)) }] : [];
  });
  const errored = new Uint8Array(tests.length > 0 ? rowCount : 0).map((_, row) =>
    Number(tests.some(({ column, flags }) => flags[column.codes[row]])),
  );
  return errored.includes(1) ? errored : undefined;
}

/** The names of the models that judged, where the file gives them. */
export function judgeNamesIn({ columns, harness }: Table): string[] {
  const named = columns.filter(
    (column) => headed(/^(judge|grader|evaluator) (model|name)$/)(column) && !column.hasMoreTextsThan(20),
  );
  return [...(harness?.judges ?? []), ...named.flatMap((column) => column.distinct())].filter(Boolean);
}
