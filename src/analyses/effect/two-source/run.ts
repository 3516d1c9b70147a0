import { overlapCautions } from '../../../estimators/causal/propensity';
import { armScores, boundedReach, gapOf, partMean, rectified } from '../../../estimators/causal/two-source';
import { InputError } from '../../../report/input-error';
import { counted } from '../../../report/numbers';
import type { Row } from '../../../report/report';
import { warnOfRareOutcome } from '../checks';
import { boundsOf, widened, WIDENING } from '../intervals';
import { overlapFigure } from '../overlap';
import type { Findings, Study } from '../study';
import { meansTable, rounded } from '../tables';
import { learnSources } from './learn';
import { compareMix } from './mix';
import { trustedFlags } from './sources';

type Learnt = ReturnType<typeof learnSources>;

/** The large table should have this many rows for each trusted one. */
const MUCH_LARGER = 5;
/** A ratio of widths above this is no gain. */
const NO_NARROWER = 0.99;

function boundedRow(study: Study, both: ReturnType<typeof rectified>): Row {
  const { errorRange } = study.settings;
  if (!errorRange)
    throw new InputError(
      "The method bounded needs to know how far a trusted row's score can be from its predicted effect. Give --error-range LOW,HIGH, from what you knew before seeing the data.",
    );
  if (study.frame.named.weight || both.correction.degreesOfFreedom < both.errors.length - 1)
    throw new InputError('The method bounded is for independent rows of equal weight. Use the default --method.');
  const [low, high] = errorRange;
  const outside = both.errors.find((error) => error < low || error > high);
  if (outside !== undefined)
    throw new InputError(
      `A trusted row's score is ${rounded(outside)} from its predicted effect, outside --error-range. Give a range that no row could leave.`,
    );
  const { value } = both.estimate;
  const reach = boundedReach(both, high - low, study.alpha);
  return study.row('ate', 'bounded', value, { lower: value - reach, upper: value + reach });
}

function effectRow(study: Study, { small, known, trusted, large, effects }: Learnt, method: string): Row {
  const { predictions, sources } = effects;
  if (method === 'trusted-only' || method === 'large-only') {
    const { scores, part } = method === 'large-only' ? large : { ...trusted, part: sources.trusted };
    return study.row('ate', method, widened(study, partMean(gapOf(scores), part, sources.clusters)), {
      items: part.rows.length,
    });
  }
  let { scores } = trusted;
  if (method === 'randomised') {
    if (!known)
      throw new InputError(
        'The method randomised needs the chance with which the trusted rows got the change. Give --trusted-chance, or a column with --propensity.',
      );
    const zeros = new Float64Array(known.length);
    scores = armScores(small, known, [zeros, zeros]);
  }
  const both = rectified(gapOf(scores), predictions, sources);
  return method === 'bounded' ? boundedRow(study, both) : study.row('ate', method, widened(study, both.estimate));
}

const widthOf = ({ lower, upper }: Row) => (upper ?? NaN) - (lower ?? NaN);

function gainSentences({ frame }: Study, ratio: number): string[] {
  if (Number.isNaN(ratio)) return [];
  if (ratio <= NO_NARROWER)
    return [
      `The large table makes the interval ${Math.round(100 * (1 - ratio))}% narrower than the trusted rows alone would.`,
    ];
  frame.notices.add(
    'warning',
    'no-gain',
    'The interval is no narrower than that of the trusted table alone. The large table helps only where the effect varies with the covariates. Add trusted rows to narrow it.',
  );
  return ['The large table does not narrow the interval.'];
}

/** A small table without hidden causes corrects a large one that may have them. */
export function twoSource(study: Study): Findings {
  const { frame } = study;
  const sample = {
    treated: frame.values('treatment'),
    outcome: frame.values('outcome'),
    features: frame.features('covariates'),
  };
  const isTrusted = trustedFlags(study, sample);
  const learnt = learnSources(study, sample, isTrusted);
  const { small, trusted, large, arms, effects } = learnt;
  const [labelled, others] = [small.treated.length, large.part.rows.length];
  study.caution(...overlapCautions(small.treated, trusted.chances, 'Add trusted rows of that arm.'));
  warnOfRareOutcome(study, small.outcome);
  if (others < MUCH_LARGER * labelled)
    frame.notices.add(
      'warning',
      'sources-alike-in-size',
      `The large table has ${counted(others, 'row')} to the trusted one's ${labelled}, too few to add much. Add rows to it, or use --method trusted-only.`,
    );
  const mix = compareMix(study, effects.sources, isTrusted, effects.predictions);

  const methods = [...new Set([...study.methods, 'trusted-only', 'large-only'])];
  const rows = [...methods.map((method) => effectRow(study, learnt, method)), study.naiveRow('ate')].map((row) => ({
    ...row,
    labelled,
  }));
  const [alone, confounded, naive] = ['trusted-only', 'large-only', 'naive'].flatMap((method) =>
    rows.filter((row) => row.method === method),
  );
  const [first] = rows;
  const widthRatio = widthOf(first) / widthOf(alone);
  const armMeans = trusted.scores.map((scores, arm) =>
    boundsOf(study, rectified(scores, arms.predictions[arm], arms.sources).estimate),
  );
  return {
    rows,
    verdict: [
      ...study.sentences(first, 'Over all rows', naive),
      `The large table alone, adjusted for what was logged, gives ${study.format(first).value(confounded.estimate)}.`,
      ...(first === alone ? [] : gainSentences(study, widthRatio)),
      ...(mix.isShifted && first !== alone
        ? ['The two tables hold different kinds of row, so this may be off for either.']
        : []),
    ],
    assumptions: [
      ...(frame.named.fittedEffect
        ? []
        : ['Half of the large table was used to predict effects, and the other half to average them.']),
      ...(study.settings.textbook ? [] : [WIDENING]),
    ],
    tables: [meansTable(study, 'The same rows under each arm', armMeans), mix.table],
    figures: [
      overlapFigure(
        trusted.chances.values,
        small.treated,
        'The trusted rows. Where only one arm has any, there is nothing to compare them with.',
      ),
    ],
    details: {
      widthRatio: Number.isNaN(widthRatio) ? null : widthRatio,
      trustedRows: labelled,
      averagedRows: effects.sources.heldOut.rows.length,
      armMeans,
      mix: mix.gaps,
    },
  };
}
