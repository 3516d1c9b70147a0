// Whether each model is clearly no worse than the baseline, give or take a margin.
import { POWER } from '../../estimators/inference/interval';
import { sizeOf } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { criticalValue } from '../../numeric/distributions';
import { sum } from '../../numeric/moments';
import { InputError } from '../../report/input-error';
import { counted, isRate, numberFormat, percent } from '../../report/numbers';
import type { Gate, Row } from '../../report/report';
import { isCollab } from './methods';
import type { Settings } from './options';
import type { Study } from './study';

/** Past this many times the data at hand, nobody would go on. */
const HOPELESS = 100;
const FEW_MISSING = 0.01;
/** Warnings under which an interval can be confidently wrong. */
const UNDERMINING = [
  'labels-set-aside',
  'labels-outgrown',
  'labels-unchecked',
  'labels-not-random',
  'subset-not-random',
];

type Check = Gate['checks'][number];

/** The least that a model may have lost, the likeliest, and the most. */
function dropOf({ estimate, lower, upper }: Row, lowerIsBetter = false) {
  const [from, to] = [lower ?? -Infinity, upper ?? Infinity];
  return lowerIsBetter ? { least: from, likely: estimate, most: to } : { least: -to, likely: -estimate, most: -from };
}

/**
 * What would put the margin outside the interval four times in five, if the gap is as it seems. The variance is split
 * into a part that labels shrink and a part that only items do, by setting it beside that of the labels alone.
 */
function whatSettles(row: Row, alone: Row | undefined, distance: number, reach: number): Check['more'] {
  const { labelled, items, standardError: error } = row;
  if (!error || !Number.isFinite(reach)) return undefined;
  const factor = ((reach + criticalValue(1 - POWER) * error) / distance) ** 2;
  if (!(factor < HOPELESS)) return undefined;
  const isPartial = labelled > 0 && labelled < items;
  const explained = Math.max(0, ((alone?.standardError ?? error) / error) ** 2 - 1);
  const fromItems = isPartial ? Math.min(1, (explained * labelled) / (items - labelled)) : 1;
  const labels = (labelled * (1 - fromItems)) / (1 / factor - fromItems);
  const rounded = (count: number) => Math.ceil(Number(count.toPrecision(2)));
  if (isPartial && labels > 0 && labels <= items) return { labels: rounded(labels - labelled), items: 0 };
  return { labels: isPartial ? rounded((factor - 1) * labelled) : 0, items: rounded((factor - 1) * items) };
}

function advice(more: Check['more'], row: Row, towards: string): string {
  if (!more) {
    return row.standardError
      ? 'The gap is so near the margin that no practical amount of data would settle it.'
      : 'Start with 30 items that both models ran.';
  }
  const labels = counted(more.labels, isCollab(row.method) ? 'more scored item' : 'more label');
  const items = counted(more.items, 'more item');
  const amount = more.items === 0 ? labels : more.labels === 0 ? items : `${items} and ${labels}`;
  return `If the gap is as it seems, about ${amount} a model would ${towards}.`;
}

/** Why an interval that would pass cannot be taken at its word, if it cannot. */
function objection(
  { context, overall, hasItems }: Study,
  { errored, model }: Dataset,
  row: Row,
  worst: number,
  margin: number,
): [Check['outcome'], string] | undefined {
  const { notices, settings, scale } = context;
  const doubt = notices.list().find(({ code }) => UNDERMINING.includes(code));
  if (doubt) return ['unreliable', doubt.message];
  if (isCollab(row.method) || settings.errors === 'drop') return undefined;
  const [own, base] = [row.name, row.baseline].map((name) =>
    sum(overall.filter(({ cell }) => cell.name === name).map(({ cell }) => sizeOf(cell.sample))),
  );
  const shared = row.sharedItems ?? 0;
  const isSameSet = hasItems && shared > own / 2;
  const erroredIn = (name: string | null) =>
    errored?.filter((flag, k) => flag === 1 && model.name(model.codes[k]) === name).length ?? 0;
  const missing = isSameSet
    ? base - shared
    : settings.errors === 'fail'
      ? 0
      : Math.max(0, erroredIn(row.name) - erroredIn(row.baseline));
  // The missing items could all have gone from the best score to the worst.
  const share = missing / (isSameSet ? base : own + missing);
  const couldFail = Number.isFinite(scale.high - scale.low)
    ? (1 - share) * worst + share * (scale.high - scale.low) >= margin
    : share > FEW_MISSING;
  if (missing === 0 || !couldFail) return undefined;
  return [
    'incomplete',
    `It has no score on ${counted(missing, 'item')}, which could hide a larger drop. Run them, or say how to count them with --errors fail or --errors drop.`,
  ];
}

function checkModel(study: Study, dataset: Dataset, rows: Row[], name: string, margin: number, subject: string) {
  const { settings, scale, alpha } = study.context;
  const { baseline, lowerIsBetter } = settings;
  const own = rows.filter((row) => row.name === name && row.group === null);
  const row = own.find(({ primary }) => primary);
  const check = (outcome: Check['outcome'], sentence: string, more?: Check['more']) => ({
    check: { name, metric: study.measure.name, outcome, ...(more && { more }) },
    sentence,
  });
  if (!row) return check('not-comparable', `${subject} could not be compared with ${baseline}.`);
  const format = numberFormat(row.scale ?? scale.summary, [row], true);
  const view = row.method === 'judge-only' ? `, in the view of the judge "${study.measure.judges[0].name}"` : '';
  const gap = `The gap is ${format.value(row.estimate)} (${percent(1 - alpha)} interval: ${format.interval(row.lower, row.upper)}).`;
  const by = margin > 0 ? ` by more than ${format.gap(margin)}` : '';
  const { least, likely, most } = dropOf(row, lowerIsBetter);
  const [outcome, reason] = (most < margin && objection(study, dataset, row, most, margin)) || [];
  if (outcome) return check(outcome, `${subject} cannot be passed yet. ${reason} ${gap}`);
  if (most < margin) return check('passed', `${subject} is not worse than ${baseline}${by}${view}. ${gap}`);
  if (least > margin) return check('worse', `${subject} is worse than ${baseline}${by}${view}. ${gap}`);
  const mayPass = likely < margin;
  const alone = own.find(({ method }) => method === 'classical');
  const more = whatSettles(row, alone, Math.abs(margin - likely), mayPass ? most - likely : likely - least);
  const next = advice(more, row, mayPass ? 'let it pass' : 'confirm the drop');
  const drop = `a drop${margin > 0 ? ` of more than ${format.gap(margin)}` : ''} from ${baseline}`;
  return check(
    'too-little-data',
    `For ${subject} there is too little data to rule out ${drop}${view}. ${gap} ${next}`,
    more,
  );
}

export function checkGateSettings({ failIfWorse: margin, baseline, lowerIsBetter }: Settings): void {
  if (margin === undefined && lowerIsBetter)
    throw new InputError('--lower-is-better is for a gate. Give --fail-if-worse too.');
  if (margin !== undefined && baseline === undefined)
    throw new InputError('--fail-if-worse needs the model to be no worse than. Name it with --baseline.');
  if (margin !== undefined && margin < 0)
    throw new InputError(`--fail-if-worse is the size of a drop, so it is not negative. Give ${-margin}.`);
}

/**
 * Every model must pass, on the main metric and on any others that were asked for by name. Each interval is taken by
 * itself: needing all of them to pass makes a wrong pass no likelier.
 */
export function runGate(
  studies: Study[],
  rows: Row[][],
  dataset: Dataset,
): { gate: Gate; verdict: string[] } | undefined {
  const { failIfWorse: margin, baseline, metric } = studies[0].context.settings;
  if (margin === undefined || baseline === undefined) return undefined;
  const { labels, judges } = studies[0].measure;
  if (!labels && judges.length > 1 && studies[0].context.settings.judge)
    throw new InputError(
      'With no human labels, only the first judge counts. To gate on each of these columns, name them with --metric.',
    );
  const gated = studies.filter(
    ({ measure }, s) => s === 0 || metric?.some((name) => name.toLowerCase() === measure.name.toLowerCase()),
  );
  const results = gated.flatMap((study) => {
    const { low, high, summary } = study.context.scale;
    if (margin >= high - low && (isRate(summary) || !summary.guessed)) {
      throw new InputError(
        `A margin of ${margin} spans the whole scale of "${study.measure.name}", so anything would pass.${isRate(summary) ? ` For ${counted(margin, 'point')}, give ${margin / 100}.` : ''}`,
      );
    }
    const on = studies.length > 1 ? ` (${study.measure.name})` : '';
    return Array.from({ length: dataset.model.count }, (_, code) => dataset.model.name(code))
      .filter((name) => name !== baseline)
      .map((name) => checkModel(study, dataset, rows[studies.indexOf(study)], name, margin, name + on));
  });
  const failed = results.filter(({ check }) => check.outcome !== 'passed');
  const [first, ...rest] = [...failed, ...results.filter((result) => !failed.includes(result))].map(
    ({ sentence }) => sentence,
  );
  return {
    gate: { passed: failed.length === 0, baseline, margin, checks: results.map(({ check }) => check) },
    verdict: [`Gate ${failed.length === 0 ? 'passed' : 'failed'}. ${first}`, ...rest],
  };
}
