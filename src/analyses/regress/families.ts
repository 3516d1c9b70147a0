// The estimator for each family, and what its coefficients are called.
import { columnsOf } from '../../estimators/regression/columns';
import type { Estimator } from '../../estimators/regression/equation';
import { choiceModel, glm, GLM_FAMILIES, lossModel, multinomial, type Loss } from '../../estimators/regression/models';
import { otherEstimator } from '../../estimators/regression/other-models';
import { Unfit } from '../../estimators/regression/problem';
import { gather, positionsWhere } from '../../numeric/arrays';
import { present } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import type { Encoded, Term } from './encode';
import type { Frame } from './frame';
import type { RegressSettings } from './options';

export type { Loss };

/** Turns weighted rows into one number or several, which it may name. Weights are positive, in any unit. */
export type OwnEstimator = (rows: {
  response: Float64Array;
  covariates: Record<string, Float64Array>;
  weights: Float64Array;
}) => number | number[] | Record<string, number>;

export interface Coefficient {
  name: string;
  /** The response, with the class where there are several. */
  metric: string;
  /** Absent for an intercept. */
  term?: Term;
}

export interface Model {
  family: string;
  estimator: Estimator;
  coefficients: Coefficient[];
}

export function chooseFamily({ response, judges, classes }: Frame, settings: RegressSettings): string {
  const { family = 'auto', loss, estimator, quantile, instruments } = settings;
  if (loss ?? estimator) return 'custom';
  if (family !== 'auto') return family;
  if (settings.responses) return 'mean';
  if (quantile !== undefined || instruments) return instruments ? 'instrumental' : 'quantile';
  const labels = present(response.values);
  const values = labels.length > 0 ? labels : present(judges[0].values);
  return classes ? 'multinomial' : values.every((value) => value === 0 || value === 1) ? 'logistic' : 'linear';
}

export function checkFamily(
  { response, drivers, dataset, classes }: Frame,
  family: string,
  settings: RegressSettings,
): void {
  const isShare = family === 'logistic' || family === 'odds-ratio';
  const isCount = family === 'poisson' || family === 'negative-binomial';
  const row = response.values.findIndex((value) => (isShare && value > 1) || ((isShare || isCount) && value < 0));
  if (row >= 0) {
    const { path, line } = dataset.locate(row);
    throw new InputError(
      `${path}, line ${line}: "${response.name}" is ${response.values[row]}, and the family ${family} takes ${isShare ? 'labels from 0 to 1' : 'counts'}. Use --family linear.`,
    );
  }
  if (!classes && (family === 'multinomial' || family === 'choice'))
    throw new InputError(
      `The family ${family} needs a table with a column of classes, and takes them as they are. ${settings.map === undefined ? "A harness's log has none: use --family auto" : 'Leave out --map'}.`,
    );
  if (classes && classes.length > 2 && family !== 'multinomial' && family !== 'choice')
    throw new InputError(
      `"${response.name}" holds words. Use --family multinomial, or say what each is worth, as in --map "good=1,bad=0".`,
    );
  if ((family === 'instrumental') !== (settings.instruments !== undefined))
    throw new InputError(
      'The family instrumental and --instruments go together. The first covariate is the one that they move.',
    );
  if (settings.quantile !== undefined && family !== 'quantile')
    throw new InputError('--quantile is for the family quantile. Leave one of them out.');
  if (settings.responses && family !== 'mean')
    throw new InputError('--responses is for the family mean. Leave one of them out.');
  if (family === 'choice' && drivers.some(({ levels }) => levels))
    throw new InputError("The options' attributes must be numbers. Give each name a 0/1 column.");
  if (drivers.length === 0 && family !== 'mean' && family !== 'custom' && family !== 'quantile')
    throw new InputError('A regression needs a covariate. Name one with --covariates, or use --family mean.');
}

function ownModel({ problem, terms }: Encoded, own: OwnEstimator, metric: string): Omit<Model, 'family'> {
  if (typeof own !== 'function')
    throw new InputError('The estimator must be a function of { response, covariates, weights }.');
  const call = ({ response, design }: Encoded['problem']['gold'], weights: Float64Array) => {
    const rows = positionsWhere(weights.length, (row) => weights[row] > 0);
    const columns = columnsOf(design, rows);
    const covariates = Object.fromEntries(terms.map(({ name }, j) => [name, columns[j + 1]]));
    const result = own({ response: gather(response, rows), covariates, weights: gather(weights, rows) });
    return Object.entries(typeof result === 'number' ? { estimate: result } : result);
  };
  const names = call(problem.gold, Float64Array.from(problem.labelled)).map(([name]) => name);
  const fit: Estimator['fit'] = (view, weights) => {
    const values = Float64Array.from(call(view, weights), ([, value]) => value);
    if (values.length === names.length && values.every(Number.isFinite)) return values;
    throw new Unfit('no-convergence', `The estimator must return ${names.length} finite numbers each time.`);
  };
  return { estimator: { width: names.length, fit }, coefficients: names.map((name) => ({ name, metric })) };
}

export function modelFor(frame: Frame, encoded: Encoded, family: string, settings: RegressSettings): Model {
  const { terms } = encoded;
  const { classes = [], response } = frame;
  const width = terms.length + 1;
  const named = (metric: string): Coefficient[] => [
    { name: 'intercept', metric },
    ...terms.map((term) => ({ name: term.name, metric, term })),
  ];
  const model = (estimator: Estimator, coefficients = named(response.name)) => ({ family, estimator, coefficients });
  if (family === 'odds-ratio' || family === 'wilcoxon') {
    if (terms.length !== 1 || terms[0].values.some((value) => value !== 0 && value !== 1))
      throw new InputError(
        `The family ${family} sets two groups against each other. Give --covariates one column, with two names or with 0 and 1.`,
      );
  }
  if (settings.estimator) return { family, ...ownModel(encoded, settings.estimator as OwnEstimator, response.name) };
  const loss = settings.loss as Partial<Loss> | undefined;
  if (loss && !(loss.gradient && loss.hessian))
    throw new InputError('The loss must have the functions gradient and hessian.');
  if (loss) return model(lossModel(loss as Loss, width));
  switch (family) {
    case 'mean':
      return model(
        glm(GLM_FAMILIES.linear, 1),
        [response, ...frame.responses].map(({ name }) => ({ name: 'mean', metric: name })),
      );
    case 'odds-ratio':
      return model(glm(GLM_FAMILIES.logistic, width));
    case 'linear':
    case 'logistic':
    case 'poisson':
      return model(glm(GLM_FAMILIES[family], width));
    case 'multinomial':
      return model(
        multinomial(width, classes.length),
        classes.slice(1).flatMap((own) => named(`${own} against ${classes[0]}`)),
      );
    case 'choice': {
      const names = frame.columns.covariates ?? [];
      const attributes = names.map((name, j) => ({
        name,
        metric: response.name,
        term: { ...terms[j * classes.length], name, covariate: name },
      }));
      return model(choiceModel(names.length, classes.length), attributes);
    }
    default: {
      const estimator = otherEstimator(family as Parameters<typeof otherEstimator>[0], {
        columns: width,
        quantile: settings.quantile ?? 0.5,
      });
      return model(estimator, family === 'wilcoxon' ? named(response.name).slice(1) : undefined);
    }
  }
}
