import { mean, median } from '../../numeric/moments';
import { capitalised, counted, grouped, listNames, numberFormat, percent } from '../../report/numbers';
import type { JudgeSummary, Row } from '../../report/report';
import { describeRivals } from '../rivals';
import { isCollab, isCorrected } from './methods';
import type { Study } from './study';

/** A judge that makes the labels worth less than this multiple adds nothing to speak of. */
export const USEFUL_GAIN = 1.05;

export const ADDS_NOTHING = 'The judge adds nothing here';

function mainRows(rows: Row[]): Row[] {
  return rows.filter(({ primary, group }) => primary && group === null);
}

/** What the first sentence is about, where that is not plainly the mean of the one score there is, and what it doubts. */
function lead(studies: Study[], { method }: Row): string {
  const [{ measure, context }] = studies;
  const { quantile } = context.settings;
  const parts = [
    context.notices.list().some(({ code }) => code === 'labels-not-random') && 'if the labels are a fair sample',
    method === 'judge-only' && "in the judge's view",
    studies.length > 1 && `on ${measure.name}`,
    quantile !== undefined && `at the ${quantile === 0.5 ? 'median' : `${quantile} quantile`}`,
  ].filter(Boolean);
  return parts.length > 0 ? `${capitalised(parts.join(', '))}, ` : '';
}

function biasSentence({ context, measure }: Study, { judge, bias, agreement }: JudgeSummary): string {
  const subject = measure.judges.length > 1 ? `The judge "${judge}"` : 'The judge';
  const agrees = agreement === null ? '' : `agrees with people on ${Math.round(100 * agreement)}% of labels`;
  if (!bias || bias.lower === null || bias.upper === null) return agrees && `${subject} ${agrees}.`;
  const format = numberFormat(context.scale.summary, [bias]);
  const ends = [bias.lower, bias.upper].map(Math.abs).sort((a, b) => a - b);
  const reads =
    bias.lower * bias.upper > 0
      ? `reads ${format.gap(bias.estimate)} ${bias.estimate > 0 ? 'high' : 'low'} (${ends.map(format.bare).join(' to ')})`
      : `shows no clear bias (from ${format.gap(bias.lower)} low to ${format.gap(bias.upper)} high)`;
  return `${subject} ${reads}${agrees && ` and ${agrees}`}.`;
}

function judgeSentences(study: Study, rows: Row[], judges: JudgeSummary[]): string[] {
  const corrected = rows.filter(({ method }) => isCorrected(method));
  const sentences = judges.length > 0 ? [biasSentence(study, judges[0])] : [];
  if (corrected.length > 0) {
    const labels = mean(corrected.map(({ labelled }) => labelled));
    const worth = mean(corrected.map(({ effectiveLabels }) => effectiveLabels ?? 0));
    const each = study.overall.length > 1 ? ' a model' : '';
    sentences.push(
      worth >= USEFUL_GAIN * labels
        ? `With its help, ${counted(labels, 'label')}${each} are worth ${grouped(worth)}.`
        : `${ADDS_NOTHING}: the labels alone are at least about as precise.`,
    );
  }
  return sentences.length > 0 ? [sentences.filter(Boolean).join(' ')].filter(Boolean) : [];
}

/** What borrowing gained, and what a full run would print. */
function borrowingSentences({ context }: Study, rows: Row[]): string[] {
  const helped = rows.filter(({ method, effectiveLabels }) => isCollab(method) && effectiveLabels !== null);
  if (helped.length === 0) return [];
  const [{ name, items, fullRun, baseline }] = helped;
  const scored = mean(helped.map(({ labelled }) => labelled));
  const worth = mean(helped.map(({ effectiveLabels }) => effectiveLabels ?? 0));
  const gain = worth >= USEFUL_GAIN * scored ? `are worth ${grouped(worth)}` : 'are worth about the same';
  if (baseline !== null) return [`With the other models' help, ${counted(scored, 'scored item')} ${gain}.`];
  const who = helped.length === 1 ? name : `${counted(helped.length, 'model')}, on average,`;
  const sentence = `${who} ran on ${Math.round(scored)} of ${counted(items, 'item')}. With the other models' help, those ${gain}.`;
  if (helped.length > 1 || !fullRun || fullRun.lower === null || fullRun.upper === null) return [sentence];
  const format = numberFormat(context.scale.summary, [fullRun]);
  return [
    `${sentence} A full run would print between ${format.value(fullRun.lower)} and ${format.value(fullRun.upper)}.`,
  ];
}

export function scoreVerdict(studies: Study[], allRows: Row[], judges: JudgeSummary[]): string[] {
  const [study] = studies;
  const rows = mainRows(allRows);
  const ranked = rows.filter(({ rankLow }) => rankLow !== undefined);
  const [top] = ranked;
  const format = numberFormat(top.scale ?? study.context.scale.summary, ranked);
  const value = format.value(top.estimate);
  const rivals = (top.rankHigh ?? 1) - 1;
  const range =
    top.lower === null || top.upper === null
      ? 'but there is too little to say how sure that is'
      : `and its true score lies between ${format.value(top.lower)} and ${format.value(top.upper)} with ${percent(1 - study.context.alpha)} confidence`;
  const standing =
    ranked.length === 1
      ? `scores ${value}, ${range}`
      : rivals === 0
        ? `leads at ${value}, and can be told apart from ${ranked.length === 2 ? ranked[1].name : 'every other model'}`
        : `leads at ${value}, but cannot be told apart from ${describeRivals(ranked, rivals)}`;
  return [
    `${lead(studies, top)}${top.name} ${standing}.`,
    ...judgeSentences(study, rows, judges),
    ...borrowingSentences(study, rows),
  ];
}

export function compareVerdict(studies: Study[], allRows: Row[], judges: JudgeSummary[]): string[] {
  const [study] = studies;
  const rows = mainRows(allRows);
  const [first] = rows;
  const format = numberFormat(first.scale ?? study.context.scale.summary, rows, true);
  const named = (outcome: Row['outcome'], among: Row[]) => among.filter((row) => row.outcome === outcome);
  let standing: string;
  if (rows.length === 1) {
    const range = `${percent(1 - study.context.alpha)} interval: ${format.interval(first.lower, first.upper)}`;
    standing =
      first.outcome === 'unclear'
        ? `${first.name} cannot be told apart from ${first.baseline}: the gap is ${format.value(first.estimate)} (${range}).`
        : `${first.name} scores ${format.gap(first.estimate)} ${first.outcome} than ${first.baseline} (${range}).`;
  } else if (study.context.settings.baseline !== undefined) {
    const parts = (['higher', 'lower', 'unclear'] as const).flatMap((outcome) => {
      const names = named(outcome, rows).map(({ name }) => name);
      if (names.length === 0) return [];
      const claim =
        outcome === 'unclear'
          ? 'cannot be told apart from'
          : `${names.length === 1 ? 'scores' : 'score'} ${outcome} than`;
      return [`${listNames(names)} ${claim} ${first.baseline}.`];
    });
    standing = parts.join(' ');
  } else {
    const own = rows.filter(({ name }) => name === first.name);
    const clear = rows.length - named('unclear', rows).length;
    standing = `${first.name} is clearly ahead of ${named('higher', own).length || 'none'} of the ${counted(own.length, 'other')}. In all, ${clear || 'none'} of ${counted(rows.length, 'pair')} can be told apart.`;
  }
  const gaps = rows.flatMap(({ detectableGap }) => detectableGap ?? []);
  const reach =
    gaps.length > 0 ? [`These data can reliably detect a gap of about ${format.gap(median(gaps))} or more.`] : [];
  const lucky = named('unclear', rows).some(({ lower, upper }) => (lower ?? 0) * (upper ?? 0) > 0);
  if (lucky)
    reach.push('With this many comparisons, an interval that only just misses zero can be luck, and is not called.');
  return [
    lead(studies, first) + standing,
    ...reach,
    ...judgeSentences(study, rows, judges),
    ...borrowingSentences(study, rows),
  ];
}
