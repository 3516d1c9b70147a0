import { detectableGap, interval, pValue } from '../../estimators/inference/interval';
import { adjustPValue } from '../../estimators/inference/ranks';
import { sizeOf } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import { InputError } from '../../report/input-error';
import { counted } from '../../report/numbers';
import type { Report, Row } from '../../report/report';
import { suggestion } from '../../report/suggestion';
import { Notices } from '../notices';
import { listChanges } from './changes';
import { assembleReport, hasNoWorth, labelsIn, rowBasics, standardError, worth } from './describe';
import { checkGateSettings, runGate } from './gate';
import { summariseJudges } from './judges';
import { isCollab } from './methods';
import type { Settings } from './options';
import { mainPair, pairCount, ranOtherTasks, subtract, type Pair } from './pairs';
import { fitOf, studyAll, type Entry, type Study } from './study';
import { compareVerdict } from './verdict';

/** Past this, a list of all pairs is too long to read or to hold. */
const MOST_MODELS_IN_PAIRS = 150;

/** The pairs to list, and how many comparisons they were chosen from. */
function choosePairs(entries: Entry[], { context }: Study): { pairs: [Entry, Entry][]; comparisons: number } {
  const { baseline } = context.settings;
  if (baseline !== undefined) {
    const base = entries.find(({ cell }) => cell.name === baseline);
    const pairs = base ? entries.filter((entry) => entry !== base).map((entry): [Entry, Entry] => [entry, base]) : [];
    return { pairs, comparisons: pairs.length };
  }
  const tooMany = entries.length > MOST_MODELS_IN_PAIRS;
  if (tooMany)
    context.notices.add(
      'info',
      'many-models',
      'With this many models, only the leader is compared with the others. Pick another with --baseline.',
    );
  const pairs = entries
    .slice(0, tooMany ? 1 : undefined)
    .flatMap((entry, e) => entries.slice(e + 1).map((other): [Entry, Entry] => [entry, other]));
  return { pairs, comparisons: pairCount(entries) };
}

function pairRows(study: Study, [entry, baseline]: [Entry, Entry], comparisons: number): Row[] {
  const { alpha, notices } = study.context;
  const main = mainPair(entry, baseline);
  const title = `${entry.cell.name} against ${baseline.cell.name}`;
  if (!main) {
    notices.add(
      'warning',
      'not-comparable',
      ranOtherTasks(entry, baseline)
        ? 'they have no task in common, so they are not compared.'
        : 'one has only labels and the other only judge scores, so they are not compared.',
      title,
    );
    return [];
  }
  if (main.setAside > 0 && entry.cell.group === null) {
    const detail = comparisons === 1 ? `; ${counted(main.setAside, 'other item')} set aside` : '';
    notices.add(
      'info',
      'unshared-items',
      `compared on the items that both have${detail}. The gap can differ from that between their scores.`,
      title,
    );
  }
  const unshared = sizeOf(main.sides[0].sample) + sizeOf(main.sides[1].sample) - 2 * main.shared;
  if (unshared > 0 && main.setAside === 0 && entry.cell.group === null && study.hasItems) {
    const detail =
      comparisons === 1
        ? `${counted(main.shared, 'item')} in common, and ${unshared} that only one has`
        : 'few items in common';
    notices.add('info', 'unshared-items', `they have ${detail}. All are used, and those in common are paired.`, title);
  }
  const methods = new Set([...entry.fits, ...baseline.fits].map(({ method }) => method));
  const others = [...methods].flatMap((method) => {
    // A model that ran on every item has nothing to borrow, and stands as it is.
    const [first, second] = [entry, baseline].map(
      (side) => fitOf(side, method) ?? (isCollab(method) ? fitOf(side, 'classical') : undefined),
    );
    return method !== main.method && first && second ? [subtract(first, second, ranOtherTasks(entry, baseline))] : [];
  });
  const pairs: Pair[] = [main, ...others];
  const onShared = pairs.find(({ method }) => method === 'classical');
  if (isCollab(main.method) && onShared?.setAside && comparisons === 1) {
    const message = `both ran ${counted(onShared.shared, 'item')}, and only one ran ${counted(onShared.setAside, 'other')}. "Own scores alone" is the gap on those that both ran.`;
    notices.add('info', 'unshared-items', message, title);
  }
  const labelsAlone = pairs.find(({ method }) => method === 'classical')?.gap.variance;
  return pairs.map(({ method, gap, sides, shared }): Row => {
    const p = pValue(gap);
    const adjusted = adjustPValue(p, comparisons);
    const together = interval(gap, alpha / comparisons);
    const items = sizeOf(sides[0].sample) + sizeOf(sides[1].sample) - shared;
    const labelled = Math.min(...sides.map(labelsIn));
    return {
      name: entry.cell.name,
      ...rowBasics(study, entry.cell.group, method, study.slices.length > 0),
      baseline: baseline.cell.name,
      primary: gap === main.gap,
      estimate: gap.value,
      ...interval(gap, alpha),
      standardError: standardError(gap),
      items,
      labelled,
      effectiveLabels: hasNoWorth(method) ? null : worth(labelled, items, gap.variance, labelsAlone),
      pValue: p,
      adjustedPValue: adjusted,
      simultaneousLower: together.lower,
      simultaneousUpper: together.upper,
      outcome: (adjusted ?? 1) >= alpha ? 'unclear' : gap.value > 0 ? 'higher' : 'lower',
      detectableGap: detectableGap(gap, alpha / comparisons),
      sharedItems: shared,
    };
  });
}

function compareRows(study: Study, advance: (fraction: number) => void): Row[] {
  return [[study.overall], study.slices].flatMap((family) => {
    const chosen = family.map((entries) => choosePairs(entries, study));
    const comparisons = chosen.reduce((total, table) => total + table.comparisons, 0);
    return chosen
      .flatMap(({ pairs }) => pairs)
      .flatMap((pair, done, all) => {
        if (done % 16 === 0) advance(done / all.length);
        return pairRows(study, pair, comparisons);
      });
  });
}

/** Is one model better than another? */
export function compare(dataset: Dataset, settings: Settings, advance: (fraction: number) => void): Report {
  checkGateSettings(settings);
  const studies = studyAll(dataset, { settings, notices: new Notices(dataset), offersPooling: false, advance });
  const names = studies[0].overall.map(({ cell }) => cell.name);
  if (names.length < 2) {
    throw new InputError(
      `A comparison needs two models, and there is only "${names[0]}". Add a second file, or name the model column with --model.`,
    );
  }
  if (settings.baseline !== undefined && !names.includes(settings.baseline)) {
    throw new InputError(`There is no model "${settings.baseline}".${suggestion(settings.baseline, names)}`);
  }
  const rows = studies.map((study, s) => compareRows(study, (fraction) => advance((s + fraction) / studies.length)));
  if (!rows[0].some(({ group }) => group === null)) {
    throw new InputError(
      'These models have nothing to be compared on. Run them on the same tasks, and give each human labels or each judge scores.',
    );
  }
  const judges = summariseJudges(studies[0], dataset);
  const gated = runGate(studies, rows, dataset);
  const verdict = [...(gated?.verdict ?? []), ...compareVerdict(studies, rows[0], judges)];
  const changes = settings.changes && listChanges(studies[0], dataset, settings.changes);
  const report = assembleReport(dataset, studies, { analysis: 'compare', verdict, rows: rows.flat(), judges, changes });
  return gated ? { ...report, gate: gated.gate } : report;
}
