import { mean } from '../../numeric/moments';
import { counted, formatPValue, grouped, listNames, numberFormat, SHARES } from '../../report/numbers';
import type { Bounded, JudgeSummary, Row, ScaleSummary, VoteDetails } from '../../report/report';
import { describeRivals } from '../rivals';
import { ADDS_NOTHING, USEFUL_GAIN } from '../scores/verdict';

function standing(rows: Row[], scale: ScaleSummary, { headToHead, exactTest }: VoteDetails, alpha: number): string {
  const [top, next] = rows;
  const value = numberFormat(scale, rows).value(top.estimate);
  const rivals = (top.league?.rankHigh ?? top.rankHigh ?? 1) - 1;
  if (top.metric === 'judge-error')
    return `The judge is furthest from people on ${top.name}, with a squared error of ${value}.`;
  if (rows.length === 1) return `${value} of votes agree with ${top.name}.`;
  if (top.method === 'plugin') return `${top.name} leads at ${value}, but this method cannot say how sure that is.`;
  const meeting = headToHead.find(({ name, opponent }) => name === top.name && opponent === next.name);
  if (rows.length === 2 && meeting && exactTest) {
    const tally = `${counted(meeting.wins, 'win')}, ${counted(meeting.losses, 'loss', 'losses')} and ${counted(meeting.ties, 'tie')}`;
    const test = `${tally} (exact p ${exactTest.pValue < 0.001 ? '' : '= '}${formatPValue(exactTest.pValue).replace('<', '< ')})`;
    const claim = `${top.name} ${rivals === 0 ? 'beats' : 'cannot be told apart from'} ${next.name}`;
    const adjusted = top.pValue !== exactTest.pValue && exactTest.pValue < alpha !== (rivals === 0);
    return adjusted ? `${claim}, all things allowed for. The bare votes show ${test}.` : `${claim}: ${test}.`;
  }
  const rest = rows.length === 2 ? next.name : rivals === 0 ? 'every other one' : describeRivals(rows, rivals);
  return `${top.name} leads at ${value}, ${rivals === 0 ? 'and can' : 'but cannot'} be told apart from ${rest}.`;
}

function leanings({ judge, seatBias, lengthBias, agreement }: JudgeSummary, several: boolean): string[] {
  const lean = (bias: Bounded | null | undefined, more: string, less: string) => {
    if (!bias || (bias.lower ?? 0) * (bias.upper ?? 0) <= 0) return [];
    return [
      `favours the ${bias.estimate > 0 ? more : less} answer by ${numberFormat(SHARES, [bias]).gap(bias.estimate)}`,
    ];
  };
  const agrees = agreement === null ? [] : [`agrees with people on ${Math.round(100 * agreement)}% of votes`];
  const parts = [...agrees, ...lean(seatBias, 'first', 'second'), ...lean(lengthBias, 'longer', 'shorter')];
  return parts.length > 0 ? [`The judge ${several ? `"${judge}" ` : ''}${listNames(parts)}.`] : [];
}

export function rankVerdict(
  allRows: Row[],
  scale: ScaleSummary,
  details: VoteDetails,
  judges: JudgeSummary[],
  alpha: number,
): string[] {
  const primary = allRows.filter((row) => row.primary && row.group === null);
  const rows = primary.filter(({ league }) => (league?.number ?? 1) === 1);
  const leagues = new Set(primary.map(({ league }) => league?.number)).size;
  const openings = [
    rows[0].method === 'judge-only' && "in the judge's view",
    details.style.length > 0 && 'with style controlled',
    leagues > 1 && `in the largest of ${leagues} groups that never met`,
  ].filter(Boolean);
  const opening = openings.length > 0 ? `${openings.join(', ').replace(/^./, (letter) => letter.toUpperCase())}, ` : '';
  const helped = rows.filter(({ items, labelled, effectiveLabels }) => effectiveLabels !== null && labelled < items);
  const [votes, worth] = [
    mean(helped.map(({ labelled }) => labelled)),
    mean(helped.map(({ effectiveLabels }) => effectiveLabels ?? 0)),
  ];
  const gain =
    worth >= USEFUL_GAIN * votes
      ? `With its help, ${counted(votes, 'human vote')} a model are worth ${grouped(worth)}.`
      : `${ADDS_NOTHING}: the human votes alone are about as precise.`;
  const aboutJudge = [
    ...judges.slice(0, 1).flatMap((judge) => leanings(judge, judges.length > 1)),
    ...(helped.length > 0 ? [gain] : []),
  ];
  return [opening + standing(rows, scale, details, alpha), aboutJudge.join(' ')].filter(Boolean);
}
