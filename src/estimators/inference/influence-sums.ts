// The moments of sums of influences. Errors that two estimates share on a unit cancel here.
import { countShared } from '../../numeric/id-sets';
import { addScaled } from '../../numeric/linear-algebra';
import { remembered } from '../../numeric/remembered';
import { rescaled, type Series } from '../../numeric/series';
import { momentsOf, type Influence, type Moments } from './estimate';

type Rest = NonNullable<Series['rest']>;

/** Sums that cancel to this share of their parts are rounding errors. */
const ROUNDING = 1e-12;

const ownMoments = remembered(momentsOf);

function scaledMoments({ values }: Influence, coefficient: number): Moments {
  const moments = ownMoments(values);
  return { secondMoment: coefficient ** 2 * moments.secondMoment, thirdMoment: coefficient ** 3 * moments.thirdMoment };
}

function added(first: Moments, second: Moments): Moments {
  return {
    secondMoment: first.secondMoment + second.secondMoment,
    thirdMoment: first.thirdMoment + second.thirdMoment,
  };
}

/** Ranking runs this for every pair of models. Four units a step keep the sums from waiting on each other. */
function alignedGap(first: Float64Array, second: Float64Array): Moments {
  const { length } = first;
  let secondMoment = 0;
  let thirdMoment = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    const a = first[i] - second[i];
    const b = first[i + 1] - second[i + 1];
    const c = first[i + 2] - second[i + 2];
    const d = first[i + 3] - second[i + 3];
    secondMoment += a * a + b * b + (c * c + d * d);
    thirdMoment += a * a * a + b * b * b + (c * c * c + d * d * d);
  }
  for (; i < length; i++) {
    const value = first[i] - second[i];
    secondMoment += value * value;
    thirdMoment += value * value * value;
  }
  return { secondMoment, thirdMoment };
}

const gapsFrom = remembered((first: Float64Array) => remembered((second: Float64Array) => alignedGap(first, second)));

function mergedGap(first: Influence, second: Influence): Moments {
  let secondMoment = 0;
  let thirdMoment = 0;
  for (let i = 0, j = 0; i < first.ids.length || j < second.ids.length;) {
    const fromFirst = j === second.ids.length || (i < first.ids.length && first.ids[i] <= second.ids[j]);
    const id = fromFirst ? first.ids[i] : second.ids[j];
    let value = fromFirst ? first.values[i++] : 0;
    if (j < second.ids.length && second.ids[j] === id) value -= second.values[j++];
    secondMoment += value * value;
    thirdMoment += value * value * value;
  }
  return { secondMoment, thirdMoment };
}

function scaledRest({ rest }: Series, coefficient: number): Rest[] {
  return rest ? [{ bulk: rest.bulk, form: rescaled(rest.form, 0, coefficient) }] : [];
}

/** The summarised items' part. Its third moment is whole for one or two terms only. */
function restMoments(rests: Rest[]): Moments {
  let [squares, secondMoment, thirdMoment] = [0, 0, 0];
  rests.forEach(({ bulk, form: u }, r) => {
    squares += bulk.total(u, u);
    thirdMoment += bulk.total(u, u, u);
    for (const { bulk: other, form: v } of rests.slice(r + 1)) {
      secondMoment += 2 * bulk.sharedTotal(other, [u], [v]);
      thirdMoment += 3 * (bulk.sharedTotal(other, [u, u], [v]) + bulk.sharedTotal(other, [u], [v, v]));
    }
  });
  secondMoment += squares;
  return secondMoment > ROUNDING * squares ? { secondMoment, thirdMoment } : { secondMoment: 0, thirdMoment: 0 };
}

export function momentsOfInfluence(influence: Influence): Moments {
  return added(scaledMoments(influence, 1), restMoments(scaledRest(influence, 1)));
}

/** Of one influence less another. */
export function momentsOfGap(first: Influence, second: Influence): Moments {
  const shared = countShared(first.ids, second.ids);
  const listed =
    shared === 0
      ? added(scaledMoments(first, 1), scaledMoments(second, -1))
      : shared === first.ids.length && shared === second.ids.length
        ? gapsFrom(first.values)(second.values)
        : mergedGap(first, second);
  return added(listed, restMoments([...scaledRest(first, 1), ...scaledRest(second, -1)]));
}

function addAt(totals: Float64Array, ids: Int32Array, values: Float64Array, coefficient: number): void {
  const [{ length }, first] = [ids, ids[0]];
  // Ids ascend, so these have no gap, and need not be looked up.
  if (ids[length - 1] - first === length - 1) addScaled(totals.subarray(first, first + length), values, coefficient);
  else for (let k = 0; k < length; k++) totals[ids[k]] += coefficient * values[k];
}

/** A running sum of many influences. */
export class InfluenceSum {
  private readonly totals: Float64Array;
  private readonly rests: Rest[] = [];

  /** What is added may have only units that one of these has. */
  constructor(influences: Influence[]) {
    this.totals = new Float64Array(1 + influences.reduce((last, { ids }) => Math.max(last, ids.at(-1) ?? 0), 0));
  }

  add(influence: Influence, coefficient: number): void {
    addAt(this.totals, influence.ids, influence.values, coefficient);
    this.rests.push(...scaledRest(influence, coefficient));
  }

  secondMoment(): number {
    return momentsOf(this.totals).secondMoment + restMoments(this.rests).secondMoment;
  }

  /** Over the units in any of some lists. */
  thirdMoment(units: Int32Array[]): number {
    const seen = new Uint8Array(this.totals.length);
    let total = 0;
    for (const ids of units) {
      for (let k = 0; k < ids.length; k++) {
        if (!seen[ids[k]]) total += this.totals[ids[k]] * this.totals[ids[k]] * this.totals[ids[k]];
        seen[ids[k]] = 1;
      }
    }
    return total;
  }
}
