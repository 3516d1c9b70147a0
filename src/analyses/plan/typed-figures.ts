// A plan with no file: from a spread or a rate, and any of the usual measures of a judge.
import { normalPopulation, passFailAtoms, populationOf, sideBySide } from '../../estimators/planning/population';
import { PASS_FAIL } from '../../estimators/ppi/sample';
import { logit } from '../../numeric/distributions';
import { InputError } from '../../report/input-error';
import { SHARES, UNITLESS } from '../../report/numbers';
import { flagOf } from '../options';
import type { PlanSettings } from './options';
import { asRatio, givenPool, hasTwoGroups, isRatio, type Outlook } from './scenario';

const RULES = {
  sd: { rule: 'above 0', holds: (value: number) => value > 0 },
  rate: { rule: 'above 0 and below 1', holds: (value: number) => value > 0 && value < 1 },
  correlation: { rule: 'from -1 to 1', holds: (value: number) => Math.abs(value) <= 1 },
  sensitivity: { rule: 'from 0 to 1', holds: (value: number) => value >= 0 && value <= 1 },
  specificity: { rule: 'from 0 to 1', holds: (value: number) => value >= 0 && value <= 1 },
};

/** A figure for each group. One may stand for both. */
export function figuresOf(settings: PlanSettings, name: keyof typeof RULES, groups: number): number[] | undefined {
  const values = settings[name];
  if (!values) return undefined;
  if (values.length > groups || !values.every(RULES[name].holds)) {
    const many = groups > 1 ? 'one number, or one for each group,' : 'one number';
    throw new InputError(`${flagOf(name)} must be ${many} ${RULES[name].rule}, not ${values.join()}.`);
  }
  return Array.from({ length: groups }, (_, g) => values[g] ?? values[0]);
}

/** Undefined if nothing is said of the judge. An error gives a cautious bound: it may hold a bias that labels remove. */
function correlationOf(settings: PlanSettings, variance: number, group: number, groups: number): number | undefined {
  const { rSquared, mse } = settings;
  if (mse !== undefined) return Math.sqrt(Math.max(0, 1 - mse / variance));
  return rSquared === undefined ? figuresOf(settings, 'correlation', groups)?.[group] : Math.sqrt(rSquared);
}

function ratesOf(settings: PlanSettings, design: string, groups: number): number[] | undefined {
  const rates = figuresOf(settings, 'rate', groups);
  const { effect } = settings;
  if (!rates || groups === 1 || settings.rate?.length === 2 || effect === undefined) return rates;
  const [, base] = rates;
  const odds = (effect * base) / (1 - base);
  const moved =
    design === 'odds-ratio' ? odds / (1 + odds) : design === 'relative-risk' ? effect * base : base + effect;
  if (moved > 0 && moved < 1) return [moved, base];
  throw new InputError(
    `An effect of ${effect} takes a rate of ${base} outside 0 to 1. Give a smaller one, or both rates.`,
  );
}

function passFailJudges(settings: PlanSettings, rates: number[]) {
  const [sensitivity, specificity] = (['sensitivity', 'specificity'] as const).map((name) =>
    figuresOf(settings, name, rates.length),
  );
  return rates.map((rate, g) => {
    if (sensitivity && specificity) return passFailAtoms(rate, sensitivity[g], specificity[g]);
    // A judge that passes as many answers as people do.
    const correlation = Math.abs(correlationOf(settings, rate * (1 - rate), g, rates.length) ?? 0);
    return passFailAtoms(rate, rate + correlation * (1 - rate), 1 - rate + correlation * rate);
  });
}

function checkFigures(settings: PlanSettings, design: string): void {
  const { sd, rate, correlation, rSquared, mse, sensitivity, specificity } = settings;
  const refuse = (wrong: unknown, message: string) => {
    if (wrong) throw new InputError(message);
  };
  refuse(
    !sd && !rate,
    "A plan needs a file of results, or else the labels' spread with --sd or their pass rate with --rate.",
  );
  refuse(sd && rate, 'Give --sd or --rate, not both: a pass rate has a spread of its own.');
  refuse(
    design === 'one-sample' && (rate ?? sd)?.length === 2,
    `Two figures for ${rate ? '--rate' : '--sd'} are for two groups. Add --design two-sample, or give one.`,
  );
  refuse(isRatio(design) && !rate, `The design ${design} needs the two groups' pass rates, as in --rate 0.4,0.2.`);
  refuse(!sensitivity !== !specificity, 'Give --sensitivity and --specificity together.');
  refuse(sensitivity && !rate, '--sensitivity and --specificity need the pass rate. Give it with --rate.');
  refuse(
    [correlation, rSquared, mse, sensitivity].filter((given) => given !== undefined).length > 1,
    'Describe the judge in one way: --correlation, --r-squared, --mse, or --sensitivity with --specificity.',
  );
  refuse(settings.budget, '--budget draws rows from a file of results. Name the file.');
}

export function outlookFromFigures(settings: PlanSettings): Outlook {
  const design = settings.design === undefined || settings.design === 'auto' ? 'one-sample' : settings.design;
  checkFigures(settings, design);
  const [groups, models] = [hasTwoGroups(design) ? 2 : 1, design === 'paired' ? 2 : 1];
  const rates = ratesOf(settings, design, groups * models);
  const atoms = rates && passFailJudges(settings, rates);
  const populations = atoms
    ? (models === 2 ? [sideBySide(atoms[0], atoms[1])] : atoms).map((own) => populationOf(own, PASS_FAIL))
    : (figuresOf(settings, 'sd', groups) ?? []).map((sd, g) =>
        normalPopulation(sd, correlationOf(settings, sd ** 2, g, groups) ?? 0, models),
      );
  const judged = (['correlation', 'rSquared', 'mse', 'sensitivity'] as const).some((name) => name in settings);
  const pool = givenPool(settings) ?? { unlabelled: Infinity };
  const arms = populations.map((population, g) => ({
    population,
    moments: population.moments,
    pool,
    ratio: g === 0 ? 1 : (settings.ratio ?? 1),
  }));
  const transform = design === 'odds-ratio' ? logit : design === 'relative-risk' ? Math.log : (rate: number) => rate;
  const formulaOnly = () => arms.map(({ population: _, ...arm }) => arm);
  const hasPool = !('unlabelled' in pool) || pool.unlabelled > 0;
  return {
    design,
    scenarios: [
      {
        name: '',
        labelled: 0,
        arms: isRatio(design) ? asRatio(design, arms) : design === 'contrast' ? formulaOnly() : arms,
      },
    ],
    methods: judged && hasPool ? ['ppi++', 'ppi', 'classical'] : ['classical'],
    unit: 'label',
    metric: { name: 'score', scale: rates && !isRatio(design) ? { ...SHARES, kind: 'pass-fail' } : UNITLESS },
    effect: rates?.length === 2 && rates[0] !== rates[1] ? transform(rates[0]) - transform(rates[1]) : undefined,
    assumptions: [
      rates
        ? 'Labels and the judge are pass/fail.'
        : "Labels are bell-shaped, and the judge's scores have the same spread. For pass/fail labels, give --rate.",
      ...(rates && models === 2
        ? ['The two models pass items independently. Models that fail on the same items need fewer labels.']
        : []),
      ...(judged && !givenPool(settings)
        ? ['There is no end of judged rows. Give their number with --unlabelled.']
        : []),
    ],
  };
}
