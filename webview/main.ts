// The report panel: its frame, and what each message from the host does to it.
import type { CatalogueEntry } from '../src/analyses/catalogue';
import type { Options } from '../src/analyses/options';
import { describeFiles, headline } from '../src/report/layout';
import {
  type AnalysisName,
  type DesignControls,
  type DeskState,
  type Failure,
  type PanelRequest,
  type ToView,
} from '../src/report/protocol';
import type { Notice, Report } from '../src/report/report';
import { Controls, forSums, laidOut, type ControlState } from './controls';
import { DeskView } from './desk';
import { element, plainButton, type Child } from './dom';
import { exportMenu } from './export-menu';
import { failureView } from './failure-view';
import { closePickersOnLeaving, focusOn, keepingPlace } from './focus';
import { folded } from './folded';
import { memory, remember, send } from './host';
import { ProgressView } from './progress';
import { withControls } from './prose';
import { reportView } from './report-view';
import { changed, sameRemedy, switched, type TabMemory } from './tab-options';
import { tabList } from './tabs';
import { inflated, unpack } from './unpack';

type Catalogue = Record<AnalysisName, CatalogueEntry>;

// The host sends these before anything else.
let catalogue: Catalogue;
let designs: Record<string, DesignControls>;
let fromRecipe: boolean;
let request: PanelRequest;
/** The tab that is marked, and the one whose controls are drawn. They differ while another tab is on its way. */
let tab: AnalysisName | undefined;
let drawn: { analysis: AnalysisName; options: Options; state: ControlState } | undefined;
/** The kind of file on show, which a failed plan does not tell. */
let kind: CatalogueEntry['reads'][number] = 'scores';
let carried: TabMemory['remedied'];

const title = element('h1');
const exports = element('div', { class: 'file', hidden: '' });
const tabs = element('div');
const [mainControls, moreControls] = [new Controls('main', change), new Controls('more', change)];
const more = folded('More options', false, () => [moreControls.node]);
const controls = element('div', { hidden: '' }, mainControls.node, more);
const progress = new ProgressView(plainButton({ class: 'secondary' }, 'Cancel', () => send({ type: 'cancel' })));
const afterLabelling = element('div');
const content = element('div', { class: 'content', tabindex: '-1' });
/** Tells a screen reader what a change of controls came to. */
const spoken = element('div', { class: 'spoken', role: 'status' });
const tabPanel = element('div', {}, controls, afterLabelling, content, progress.node);
const page = element('main', {}, element('header', {}, title, exports), tabs, tabPanel, spoken);
const desk = new DeskView();

function run(changes: Partial<PanelRequest> = {}): void {
  afterLabelling.replaceChildren();
  setBusy(true);
  // Ahead of the host's answer, so that a second change builds on this one.
  request = { ...request, ...changes };
  send({ type: 'run', analysis: request.analysis, options: request.options });
}

function change(changes: PanelRequest['options']): void {
  run({ options: changed(request.options, changes) });
}

function takeRemedy({ code, remedy }: Notice): void {
  remember({ tabs: { ...memory.tabs, remedied: { code, remedy } } });
  change(remedy?.options ?? {});
}

function switchTab(to: AnalysisName): void {
  const next = switched(memory.tabs, request.options, tab ?? to, to);
  carried = next.carried;
  remember({ tabs: next.memory });
  keepingPlace(() => drawTabs(to), content);
  run({ analysis: to, options: next.options });
}

function drawTabs(chosen: AnalysisName): void {
  const names = (Object.keys(catalogue) as AnalysisName[]).filter(
    (name) => name === chosen || (request.inputs.length > 0 && catalogue[name].reads.includes(kind)),
  );
  const choices = names.map((value) => ({ value, label: catalogue[value].title, hint: catalogue[value].question }));
  tabs.replaceChildren(tabList(choices, (tab = chosen), switchTab));
  Object.assign(tabPanel, { role: 'tabpanel', ariaLabel: catalogue[chosen].title });
  controls.inert = chosen !== drawn?.analysis;
}

/** They are many, and so are drawn only while they are in view. */
function drawMoreControls(): void {
  if (drawn && more.hasAttribute('open')) moreControls.show(drawn.options, drawn.state);
}

/** Brings an option's control into view, and gives it the focus. */
function reveal(name: string): void {
  const focus = () => requestAnimationFrame(() => focusOn(`option ${name}`));
  if (drawn?.options[name].panel === 'main' || more.hasAttribute('open')) return void focus();
  more.addEventListener('toggle', focus, { once: true });
  more.setAttribute('open', '');
}

function prose(message: string): Child[] {
  // The heading names a lone file, so its folders are only in the way.
  const [path, other] = request.inputs;
  const short = path && !other ? message.replaceAll(path, () => describeFiles([path])) : message;
  return withControls(short, drawn?.options ?? {}, reveal);
}

function drawControls(analysis: AnalysisName, learnt: Partial<ControlState>): void {
  const { reads, options: declared } = catalogue[analysis];
  const { report } = learnt;
  const design = analysis === 'effect' ? designs[String(request.options.design ?? report?.effect?.design)] : undefined;
  if (report?.inputs[0]?.summarised) kind = 'sums';
  else if (report) kind = reads.includes('votes') && report.columns.seats ? 'votes' : reads[0];
  else if (!reads.includes(kind)) kind = reads[0];
  const usable = kind === 'sums' ? forSums(declared, catalogue.combine.options, request.options) : declared;
  const options = design ? laidOut(usable, design, request.options) : usable;
  drawn = {
    analysis,
    options,
    state: { columns: [], models: [], ...drawn?.state, values: request.options, report, ...learnt },
  };
  controls.hidden = false;
  drawTabs(analysis);
  mainControls.show(options, drawn.state);
  drawMoreControls();
}

function showReport(report: Report): void {
  const isFirst = content.childElementCount === 0;
  const fromTable = document.hasFocus() && document.activeElement?.matches('td > .link[data-key]');
  const columns = [...new Set([...report.inputs, report.labelFile ?? []].flat().flatMap((input) => input.columns))];
  const names = report.rows.flatMap(({ name, baseline }) => (baseline === null ? [name] : [name, baseline]));
  const namesModels = !report.plan && !report.wording;
  const [files, ...counts] = headline(report).split(' · ');
  title.replaceChildren(files, element('span', { class: 'quiet' }, ['', ...counts].join(' · ')));
  spoken.textContent = report.verdict[0];
  const actions = {
    change,
    takeRemedy,
    prose,
    showPlan: () => switchTab('plan'),
    redraw: () => keepingPlace(draw, content),
  };
  const draw = (): void => content.replaceChildren(...reportView(report, actions));
  keepingPlace(() => {
    drawControls(report.analysis as AnalysisName, {
      report,
      columns,
      ...(namesModels && { models: [...new Set(names)].sort() }),
    });
    draw();
  }, content);
  if (isFirst && memory.scroll > 0) window.scrollTo(0, memory.scroll);
  // The list is drawn above the table, perhaps out of sight of the gap that was clicked.
  else if (report.changes && fromTable)
    requestAnimationFrame(() => content.querySelector<HTMLElement>('.changes')?.focus());
}

function showFailure(failure: Failure): void {
  const { columns = [], analysis = request.analysis === 'report' ? tab : request.analysis } = failure;
  const canRun = request.inputs.length > 0 || request.analysis === 'plan';
  title.replaceChildren(describeFiles(request.inputs));
  spoken.textContent = '';
  keepingPlace(() => {
    // A file that could not be read at all may still be mended by an option, such as its encoding.
    const shown = analysis ?? (failure.cause === 'input' ? 'score' : undefined);
    if (shown && canRun) drawControls(shown, columns.length > 0 ? { columns: [...new Set(columns)] } : {});
    content.replaceChildren(failureView(failure.cause, prose(failure.message), fromRecipe, canRun ? run : undefined));
  }, content);
}

function showDesk({ card, problem, canUndo }: DeskState): void {
  const wasAtDesk = page.hidden;
  page.hidden = card !== undefined;
  desk.show(card, problem);
  const undo = plainButton({ class: 'link' }, 'Undo the last one', () => send({ type: 'undo' }));
  const notes = [
    problem && element('p', { class: 'notice warning', role: 'alert' }, problem),
    canUndo && element('p', { class: 'notice', role: 'status' }, 'The batch is done, and its labels are saved. ', undo),
  ];
  afterLabelling.replaceChildren(...(card ? [] : notes.filter((note) => note instanceof HTMLElement)));
  if (wasAtDesk && !card && document.hasFocus()) content.focus({ preventScroll: true });
}

function setBusy(isBusy: boolean): void {
  progress.node.hidden = !isBusy;
  content.ariaBusy = String(isBusy);
}

function receive(message: ToView<Catalogue>): void {
  // A page that is loaded afresh may hear what was meant for the last, and is sent it all again.
  if (message.type !== 'setup' && !catalogue) return;
  switch (message.type) {
    case 'setup':
      ({ catalogue, designs, fromRecipe } = message);
      return exports.replaceChildren(
        plainButton({ class: 'secondary' }, 'Copy Markdown', () => send({ type: 'copy' })),
        exportMenu(fromRecipe),
      );
    case 'start':
      request = message.request;
      if (content.childElementCount === 0) title.replaceChildren(describeFiles(request.inputs));
      return remember({}, request);
    case 'copyText':
      return void navigator.clipboard.writeText(inflated(message.packed)).then(
        () => send({ type: 'copied', isCopied: true }),
        () => send({ type: 'copied', isCopied: false }),
      );
    case 'desk':
      return showDesk(message);
    case 'progress':
      progress.show(message);
      return setBusy(true);
  }
  const report = message.type === 'report' ? unpack(message) : undefined;
  const again = report && sameRemedy(carried, report.notices, request.options);
  carried = undefined;
  if (again) return takeRemedy(again);
  exports.hidden = !report;
  if (report) showReport(report);
  if (message.type === 'failure') showFailure(message);
  setBusy(false);
}

document.body.append(page, desk.node);
more.addEventListener('toggle', drawMoreControls);
window.addEventListener('scrollend', () => page.hidden || remember({ scroll: window.scrollY }));
window.addEventListener('message', ({ data }: MessageEvent<ToView<Catalogue>>) => receive(data));
closePickersOnLeaving();
send({ type: 'ready' });
