// Which options follow the reader from one tab to another.
import type { AnalysisName, PanelRequest } from '../src/report/protocol';
import type { Notice } from '../src/report/report';

type Options = PanelRequest['options'];

/** Columns' roles hold for all tabs. These options mean something else on a tab that fits a model, so it keeps its own. */
const OWN_OPTIONS = ['method', 'covariates', 'family', 'quantile', 'learner', 'lambda', 'basis', 'chanceModel'];

export interface TabMemory {
  /** The options as each owner last had them. */
  kept: Record<string, Options>;
  /** The last notice whose remedy was taken. */
  remedied?: Pick<Notice, 'code' | 'remedy'>;
}

const ownerOf = (tab: AnalysisName) => (tab === 'regress' || tab === 'train' ? tab : 'shared');

function holds(options: Options, wanted: Options): boolean {
  return Object.entries(wanted).every(([name, value]) => String(options[name]) === String(value));
}

/** The options after a change of controls. */
export function changed(options: Options, changes: Options): Options {
  // A plan has one target at a time.
  const rival =
    'halfWidth' in changes ? { effect: undefined, power: undefined } : 'effect' in changes && { halfWidth: undefined };
  // A list of changed items is about the models of one report, which another option may rename.
  return { ...options, changes: undefined, ...rival, ...changes };
}

/** The options for another tab. `carried` is a remedy that was in force on the one left, and has not come along. */
export function switched(memory: TabMemory, options: Options, from: AnalysisName, to: AnalysisName) {
  const kept = { ...memory.kept, [ownerOf(from)]: options };
  const next = { ...options, ...Object.fromEntries(OWN_OPTIONS.map((name) => [name, kept[ownerOf(to)]?.[name]])) };
  const taken = memory.remedied?.remedy?.options;
  // A method that was picked on the new tab stands.
  const carries = taken && holds(options, taken) && next.method === undefined;
  return { memory: { ...memory, kept }, options: next, carried: carries ? memory.remedied : undefined };
}

/** Each analysis has its own options for the same remedy, and names them in its own notice. */
export function sameRemedy(carried: TabMemory['remedied'], notices: Notice[], options: Options): Notice | undefined {
  return notices.find(
    ({ code, remedy }) =>
      code === carried?.code && remedy && remedy.label === carried.remedy?.label && !holds(options, remedy.options),
  );
}
