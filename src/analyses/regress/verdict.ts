import { clamp } from '../../numeric/moments';
import { capitalised, counted, numberFormat, SHARES, UNITLESS } from '../../report/numbers';
import type { Row } from '../../report/report';
import type { Coefficient } from './families';

const MOST_SENTENCES = 8;

interface Effect {
  coefficient: Coefficient;
  row: Row;
}

/** Whether a family's coefficients are the logs of ratios. */
export function isMultiplicative(family: string): boolean {
  return ['logistic', 'odds-ratio', 'multinomial', 'choice', 'poisson', 'negative-binomial'].includes(family);
}

function sentence({ coefficient: { term, name, metric }, row }: Effect, family: string, isRate: boolean): string {
  const { estimate, lower, upper } = row;
  const isFlag = term?.values.every((value) => value === 0 || value === 1 || Number.isNaN(value));
  const subject =
    term?.level !== undefined
      ? `Where ${term.covariate} is ${term.level} and not ${term.reference}`
      : isFlag
        ? `Where ${name} is 1`
        : `For each 1 more in ${name}`;
  const range = (show: (value: number) => string) =>
    lower === null || upper === null ? '' : ` (${show(lower)} to ${show(upper)})`;
  if (family === 'wilcoxon') {
    const { value } = numberFormat(SHARES, [row]);
    return `${subject}, ${metric} is the higher in ${value(estimate)} of pairs${range(value)}.`;
  }
  if (isMultiplicative(family)) {
    // Enough digits to tell the ratio from 1, and from the ends of its interval.
    const finest = Math.min(Math.abs(estimate), (upper ?? Infinity) - (lower ?? -Infinity));
    const digits = clamp(Math.ceil(1 - Math.log10(finest / 2)), 2, 15);
    const times = (value: number) => String(Number(Math.exp(value).toPrecision(digits)));
    const what = {
      multinomial: `the odds of ${metric} are`,
      choice: "an option's odds of being chosen are",
      logistic: 'the odds of a pass are',
      'odds-ratio': 'the odds of a pass are',
    }[family];
    return `${subject}, ${what ?? `${metric} is`} ${times(estimate)} times as high${range(times)}.`;
  }
  const { gap, bare } = numberFormat(isRate ? SHARES : UNITLESS, [row], true);
  return `${subject}, ${metric} is ${gap(estimate)} ${estimate > 0 ? 'higher' : 'lower'}${range(bare)}.`;
}

export function regressVerdict(effects: Effect[], family: string, isRate: boolean, alpha: number): string[] {
  const lead = effects[0].row.method === 'judge-only' ? "In the judge's view, " : '';
  const slopes = effects.filter(({ coefficient }) => coefficient.term);
  if (slopes.length === 0) {
    return effects.slice(0, MOST_SENTENCES).map(({ row }, k) => {
      const format = numberFormat(isRate ? SHARES : UNITLESS, [row]);
      return `${k === 0 && lead ? `${lead}the` : 'The'} ${row.name} of ${row.metric} is ${format.value(row.estimate)} (${format.interval(row.lower, row.upper)}).`;
    });
  }
  const clear = slopes
    .filter(({ row }) => (row.adjustedPValue ?? 1) < alpha)
    .sort((a, b) => (a.row.pValue ?? 1) - (b.row.pValue ?? 1));
  const all = counted(slopes.length, 'effect');
  const count =
    slopes.length === 1
      ? `${slopes[0].row.name} has ${clear.length > 0 ? 'a' : 'no'} clear link to the score`
      : clear.length === 2 && slopes.length === 2
        ? 'both effects tried are clear'
        : `${clear.length === slopes.length ? 'all' : clear.length || 'none'} of the ${all} tried ${clear.length > 1 ? 'are' : 'is'} clear`;
  return [
    `${lead}${lead || slopes.length === 1 ? count : capitalised(count)}.`,
    ...clear.slice(0, MOST_SENTENCES).map((effect) => sentence(effect, family, isRate)),
    ...(clear.length > MOST_SENTENCES ? [`The table has the other ${clear.length - MOST_SENTENCES}.`] : []),
    ...(clear.length === 0 || family === 'instrumental'
      ? []
      : [`${slopes.length > 1 ? 'Each holds the others fixed. ' : ''}A link is not a cause.`]),
  ];
}
