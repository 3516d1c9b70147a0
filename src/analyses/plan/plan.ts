import type { Dataset } from '../../input/dataset';
import type { Ballots } from '../../input/votes/ballots';
import { countPresent } from '../../numeric/arrays';
import { InputError } from '../../report/input-error';
import { UNITLESS } from '../../report/numbers';
import type { Notice, Report } from '../../report/report';
import { DEFAULT_CONFIDENCE } from '../common-options';
import { holdsVotes, joinedBallots, joinedDataset, type Inputs } from '../datasets';
import { methodsUsed } from '../method-table';
import { Notices } from '../notices';
import { flagOf } from '../options';
import { rank } from '../rank/rank';
import { studyAll } from '../scores/study';
import { noteUnused } from '../unused-options';
import { answerPlan, methodsFor, planRow } from './answer';
import { outlookForContrast } from './contrast-pilot';
import { drawFromScores, drawFromVotes, type Drawing } from './drawing';
import { ALLOCATIONS, FIGURE_OPTIONS, type PlanSettings } from './options';
import { outlookFromPilot } from './pilot';
import { purposesOf } from './purposes';
import type { Outlook } from './scenario';
import { outlookFromFigures } from './typed-figures';
import { outlookForVotes } from './votes-pilot';

const TARGETS = ['halfWidth', 'effect', 'labelCount', 'money', 'worth'] as const;

interface Parts {
  data?: Dataset | Ballots;
  counts: Report['counts'];
  notices: Notices;
  outlook?: Outlook;
  /** It writes to the labels file, so it waits until nothing else can be refused. */
  draw?: () => Promise<Drawing>;
}

const known = (values?: Float64Array) => (values ? countPresent(values) : 0);

/** What today's report says of particular rows, such as that they were left out, holds for a plan made from it too. */
function passOn(today: Notice[], data: Dataset | Ballots, notices: Notices): void {
  for (const notice of today) if (notice.lines && !data.notices.includes(notice)) notices.put(notice);
}

/** A budget by itself only draws. */
function wantsCounts(settings: PlanSettings): boolean {
  return settings.budget === undefined || TARGETS.some((name) => settings[name] !== undefined);
}

function fromScores(inputs: Inputs, settings: PlanSettings): Parts {
  const { budget } = settings;
  const scoring = { ...settings, method: undefined, textbook: undefined, covariates: undefined };
  const joined = joinedDataset(inputs, scoring);
  const { data } = joined;
  const [main] = data.measures;
  const [notices, today] = [new Notices(data), new Notices(data)];
  const isPlain = main.judges.length === 0 && data.columns.gold === undefined;
  const [study] =
    wantsCounts(settings) || isPlain
      ? studyAll(
          { ...data, measures: [main] },
          { settings: scoring, notices: today, offersPooling: false, advance: () => {} },
        )
      : [];
  passOn(today.list(), data, notices);
  const outlookOf = () =>
    settings.design === 'contrast'
      ? outlookForContrast(data, settings)
      : outlookFromPilot(study, data, settings, notices);
  const rows = data.inputs.reduce((total, input) => total + input.rows, 0);
  return {
    data,
    notices,
    counts: { models: data.model.count, rows, labels: known(main.labels) },
    outlook: wantsCounts(settings) ? outlookOf() : undefined,
    draw: budget
      ? () => drawFromScores(joined, isPlain ? study : undefined, { ...settings, budget }, notices)
      : undefined,
  };
}

function fromVotes(inputs: Inputs, settings: PlanSettings): Parts {
  const { budget } = settings;
  const joined = joinedBallots(inputs, settings);
  const { data } = joined;
  const notices = new Notices(data);
  const ranking = wantsCounts(settings) ? rank(data, { ...settings, method: undefined }, () => {}) : undefined;
  passOn(ranking?.notices ?? [], data, notices);
  return {
    data,
    notices,
    counts: { models: data.seats.count, rows: data.rowCount, labels: known(data.human?.shares) },
    outlook: ranking && outlookForVotes(ranking, settings),
    draw: budget ? () => drawFromVotes(joined, { ...settings, budget }, notices) : undefined,
  };
}

function partsOf(inputs: Inputs, settings: PlanSettings): Parts {
  const [table] = inputs.tables;
  if (!table) {
    const notices = new Notices({ notices: [], locate: () => ({ path: '', line: 0 }) });
    return { notices, counts: { models: 0, rows: 0, labels: 0 }, outlook: outlookFromFigures(settings) };
  }
  const typed = Object.keys(FIGURE_OPTIONS).find((name) => name in settings);
  if (typed) throw new InputError(`${flagOf(typed)} is for a plan with no file. Leave out one or the other.`);
  return settings.seats || holdsVotes(table, settings) ? fromVotes(inputs, settings) : fromScores(inputs, settings);
}

/** How many more labels, and which rows? */
export async function plan(inputs: Inputs, settings: PlanSettings): Promise<Report> {
  const { data, counts, notices, outlook, draw } = partsOf(inputs, settings);
  const answer = outlook && answerPlan(outlook, settings, notices, data !== undefined);
  const drawing = await draw?.();
  noteUnused(settings, purposesOf(settings, data, outlook, drawing), notices);
  if (settings.textbook && answer)
    notices.add('warning', 'textbook', 'These are the published counts. The intervals that Evalbars shows take more.');
  const metric = outlook?.metric ?? { name: data?.columns.gold ?? 'human', scale: drawing?.draw?.scale ?? UNITLESS };
  const drawn = drawing ? [planRow('drawn', metric.name, drawing.allocation, true, drawing.count)] : [];
  const rows = [...(answer?.rows ?? []), ...drawn];
  return {
    formatVersion: 1,
    analysis: 'plan',
    inputs: data?.inputs ?? [],
    columns: data?.columns ?? { layout: 'long', guessed: [] },
    verdict: [...(drawing?.verdict ?? []), ...(answer?.verdict ?? [])],
    rows,
    // A draw's own sentences say what there is to label.
    notices: notices.list().filter(({ code }) => !drawing?.draw || code !== 'batch-unfinished'),
    confidence: settings.confidence ?? DEFAULT_CONFIDENCE,
    counts,
    metrics: [metric],
    judges: [],
    methods: methodsUsed({ ...ALLOCATIONS, ...(outlook && methodsFor(outlook)) }, rows),
    assumptions: answer?.assumptions ?? [],
    figures: answer?.figures ?? [],
    ...data?.labelSources,
    plan: { design: 'draw', unit: data && 'seats' in data ? 'vote' : 'label', ...answer?.plan, ...drawing?.details },
    ...(drawing?.draw && { draw: drawing.draw }),
  };
}
