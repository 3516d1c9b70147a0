import { gather, positionsWhere } from '../../numeric/arrays';
import type { Dataset, Keys } from '../dataset';
import type { Ballots } from './ballots';

/** Votes as scores: each gives both of its models a row, holding that model's share. */
export function winRates(ballots: Ballots): Dataset {
  const { rowCount: votes, seats, human, propensities } = ballots;
  const isNamed = (seat: number) => seats.name(seats.codes[seat]) !== '(blank)';
  const seatsKept = positionsWhere(2 * votes, (seat) => {
    const other = (seat + votes) % (2 * votes);
    return seats.codes[seat] !== seats.codes[other] && isNamed(seat) && isNamed(other);
  });
  const rows = seatsKept.map((seat) => seat % votes);
  const spread = (keys?: Keys) => keys && { ...keys, codes: gather(keys.codes, rows) };
  const sided = (shares: Float64Array) =>
    Float64Array.from(seatsKept, (seat) => (seat < votes ? shares[seat] : 1 - shares[seat - votes]));
  // A missing name sorts first, and is no model.
  const blanks = Number(seats.count > 1 && seats.name(0) === '(blank)');
  const leftOut = votes - rows.length / 2;
  return {
    rowCount: rows.length,
    model: {
      codes: gather(seats.codes, seatsKept).map((code) => code - blanks),
      count: seats.count - blanks,
      name: (code) => seats.name(code + blanks),
    },
    item: { codes: rows, count: votes, name: String },
    cluster: spread(ballots.cluster ?? ballots.item),
    by: spread(ballots.by),
    propensities: propensities && gather(propensities, rows),
    measures: [
      {
        name: 'win_rate',
        labels: human && sided(human.shares),
        judges: ballots.judges.map(({ name, shares }) => ({ name, scores: sided(shares) })),
      },
    ],
    meetsOthers: true,
    judgeNames: ballots.judgeNames,
    labelSources: ballots.labelSources,
    inputs: ballots.inputs,
    columns: ballots.columns,
    notices: [
      ...ballots.notices,
      ...(leftOut > 0
        ? [
            {
              level: 'warning',
              code: 'same-model',
              message: `${leftOut} of the rows did not name two different models, and got left out.`,
            } as const,
          ]
        : []),
      {
        level: seats.count - blanks > 2 ? 'warning' : 'info',
        code: 'raw-win-rate',
        message:
          'These are raw win rates, with ties as half. They depend on whom each model met; the analysis "rank" allows for that.',
      },
    ],
    locate: (row) => ballots.locate(rows[row]),
    origin: (row) => ballots.origin(rows[row]),
  };
}
