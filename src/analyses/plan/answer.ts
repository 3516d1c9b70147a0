// A plan's rows and sentences.
import { chanceAt, halfWidthAt } from '../../estimators/planning/forecast';
import { mostLabels, type Goal } from '../../estimators/planning/power';
import { InputError } from '../../report/input-error';
import { counted, grouped, money, numberFormat, percent } from '../../report/numbers';
import type { PlanDetails, Report, Row } from '../../report/report';
import type { MethodEntry } from '../method-table';
import type { Notices } from '../notices';
import { cheapestMix } from './cheapest';
import { curveOf } from './curve';
import { Planner, whole, type Need, type PlanMethod } from './needs';
import { PLAN_METHODS, type PlanSettings } from './options';
import { hasTwoGroups, isRatio, type Outlook } from './scenario';
import { defaultGoal, givenGoal } from './target';

/** Below this the published formulas are known to promise too much. */
const FEW_LABELS = 25;
const FORMULAS = 'the formulas of Chen, Guo and Li, "Power Analysis for Prediction-Powered Inference"';

export type Answer = Pick<Report, 'verdict' | 'rows' | 'figures' | 'assumptions'> & { plan: PlanDetails };

export function planRow(name: string, metric: string, method: string, primary: boolean, estimate: number): Row {
  const none = { lower: null, upper: null, standardError: null, effectiveLabels: null };
  return { name, metric, group: null, baseline: null, method, primary, estimate, ...none, items: 0, labelled: 0 };
}

/** The methods in the words that fit what is being counted. */
export function methodsFor({ unit, methods }: Outlook): Record<PlanMethod, MethodEntry> {
  const label = methods.includes('collab')
    ? 'on its own scores'
    : methods.length > 1
      ? 'without the judge'
      : `${unit}s alone`;
  return { ...PLAN_METHODS, classical: { ...PLAN_METHODS.classical, label } };
}

class Answering {
  readonly answer: Answer;
  private readonly each: string;
  private readonly most: number;

  constructor(
    private readonly planner: Planner,
    private readonly settings: PlanSettings,
    private readonly notices: Notices,
    private readonly goal: Goal | undefined,
  ) {
    const { design, unit, scenarios, methods, assumptions } = planner.outlook;
    const isOne = unit === 'vote' || (scenarios.length === 1 && design !== 'paired');
    const groups = (settings.ratio ?? 1) === 1 ? ' a group' : ' in the first group';
    this.each = hasTwoGroups(design) ? groups : isOne ? '' : ' a model';
    this.most = mostLabels(planner.hardest.arms);
    const isChecked = planner.design().arms.every(({ population }) => population);
    const basis = isChecked
      ? `Counts are for the intervals that Evalbars shows: ${FORMULAS}, are corrected by running its estimator on simulated tables.`
      : `Counts come from ${FORMULAS}, which are for large samples.`;
    const plan = { design, unit, ...goal, ...(methods.length > 1 && { rSquared: planner.rSquared() }) };
    this.answer = { verdict: [], rows: [], figures: [], assumptions: [...assumptions, basis], plan };
  }

  private size(value: number): string {
    const { scale } = this.planner.outlook.metric;
    return numberFormat(scale, [{ lower: 0, upper: Math.abs(value) }]).gap(value);
  }

  private within(halfWidth: number): string {
    return `±${this.size(halfWidth)}${isRatio(this.planner.outlook.design) ? ' on the log of the ratio' : ''}`;
  }

  private gap(effect: number): string {
    const isRelative = isRatio(this.planner.outlook.design);
    return isRelative ? `a ratio of ${Number(Math.exp(effect).toPrecision(3))}` : `a gap of ${this.size(effect)}`;
  }

  private count(labels: number): string {
    return counted(labels, this.planner.outlook.unit) + this.each;
  }

  private addRow(name: string, method: PlanMethod, estimate: number, extra: Partial<Row> = {}): void {
    const { outlook, methods, hardest } = this.planner;
    const items = hardest.arms.some(({ pool }) => 'rows' in pool) ? Math.floor(this.most) : hardest.labelled;
    const row = planRow(name, outlook.metric.name, method, method === methods[0], estimate);
    this.answer.rows.push({ ...row, items, labelled: hardest.labelled, ...extra });
  }

  private addCurve(counts: { method: PlanMethod; labels: number }[]): void {
    const names = methodsFor(this.planner.outlook);
    this.answer.figures.push(curveOf(this.planner, this.goal, counts, (method) => names[method].label));
  }

  private sayUnreachable(need: Need, goal: Goal, aim: string): void {
    const { planner, most } = this;
    const { unit, methods } = planner.outlook;
    const [rows, done] = methods.includes('collab')
      ? ['item', 'run']
      : ['row', unit === 'vote' ? 'voted on' : 'labelled'];
    const all = planner.design('classical');
    const best =
      'effect' in goal
        ? `it would be found ${percent(Math.round(100 * chanceAt(all, goal.effect, most)) / 100)} of the time`
        : `the interval would be ${this.within(halfWidthAt(all, most))}`;
    const roomier = planner.roomier(need, goal);
    const other = roomier
      ? `, or about ${counted(roomier.rows, rows)} with ${grouped(roomier.labels)} of them ${done}`
      : '';
    const message = `The target cannot be reached with the ${counted(most, rows)}${this.each} at hand. Even with all of them ${done}, ${best}.`;
    const remedy = `The target needs more ${rows}s than there are. Add ${rows}s to the evaluation, or ask for less.`;
    this.notices.add('warning', 'unreachable', remedy);
    this.answer.verdict.push(
      message,
      `${aim}, it takes ${counted(whole(need.labels), rows)}${this.each}, all ${done}${other}.`,
    );
  }

  /** The judge taken in full can fall short of a goal that the `other` method reaches with the same rows. */
  private sayFullLeanFails(other: Need): void {
    const { planner, answer, notices } = this;
    const why =
      "It takes the judge's mean from the unlabelled rows alone, and there are too few of those, however many are labelled.";
    const way = methodsFor(planner.outlook)[other.method].label;
    if (planner.methods[0] !== 'ppi') {
      const message = `The judge taken in full needs more rows. ${why} Judge more rows, or keep to the count "${way}".`;
      return notices.add('info', 'out-of-reach', message);
    }
    answer.verdict.push(
      `The target cannot be reached with the judge taken in full. ${why}`,
      `It can be reached ${way}.`,
    );
    notices.add('warning', 'unreachable', 'This method needs more rows. Judge more, or use the method auto.');
  }

  /** How many labels the goal takes. */
  forward(goal: Goal): void {
    const { planner, answer, notices } = this;
    const { design, unit, scenarios, methods } = planner.outlook;
    const { labelled, arms, name } = planner.hardest;
    const needs = planner.methods.map((method) => planner.need(method, goal));
    for (const { method, labels, reachable } of needs)
      this.addRow('labels', method, whole(labels), { reachable, more: Math.max(0, whole(labels) - labelled) });
    for (const { method, labels, reachable } of hasTwoGroups(design) ? needs : [])
      this.addRow('total-labels', method, whole(labels * (1 + (this.settings.ratio ?? 1))), { reachable });
    const [first] = needs;
    const fullLeanFails = needs.some(({ method, reachable }) => method === 'ppi' && !reachable);
    const instead = fullLeanFails ? needs.find(({ reachable }) => reachable) : undefined;
    if (scenarios.length > 1 && (first.reachable || !instead)) answer.plan.models = planner.eachModel(first);
    this.addCurve(needs);

    const needed = whole(first.labels);
    const subject = scenarios.length === 1 && name ? ` for ${name}` : '';
    const aim =
      'effect' in goal
        ? `To find ${this.gap(goal.effect)}${subject} in ${percent(goal.power)} of tries`
        : `To get within ${this.within(goal.halfWidth)}${subject}`;
    const more =
      needed > labelled ? `${unit === 'item' ? 'run ' : ''}${grouped(needed - labelled)} more` : 'you have enough';
    if (first.reachable)
      answer.verdict.push(`${aim}, it takes ${this.count(needed)}${labelled > 0 ? `: ${more}` : ''}.`);
    else if (!instead || first.method !== 'ppi') this.sayUnreachable(first, goal, aim);
    if (instead) this.sayFullLeanFails(instead);
    const alone = needs.find(({ method }) => method === 'classical');
    if (alone && alone !== first && first.reachable) {
      const helper = methods.includes('collab') ? "other models' scores" : 'judge';
      answer.verdict.push(
        `Without the ${helper} it would take ${grouped(whole(alone.labels))}${alone.reachable ? '' : ', which is more than there are rows'}. The ${helper} can save at most ${Math.round(100 * planner.rSquared())}%: the share of the variation that is explained.`,
      );
    }
    const roomier = first.reachable && first.method === 'ppi++' && planner.roomier(first, goal);
    if (roomier)
      answer.verdict.push(
        `With ${counted(roomier.rows, 'judged row')}${this.each} in place of ${grouped(this.most)}, ${counted(roomier.labels, unit)} would do.`,
      );
    const [{ pool }] = arms;
    if (first.method !== 'classical' && 'unlabelled' in pool && needed > pool.unlabelled)
      notices.add(
        'warning',
        'few-unlabelled',
        `That is more labels than the ${counted(pool.unlabelled, 'unlabelled row')}, so the judge helps little. Judge more rows.`,
      );
    if (needed < FEW_LABELS && !planner.design().arms[0].population)
      notices.add(
        'warning',
        'small-plan',
        `With fewer than ${FEW_LABELS} labels the formulas promise more than real intervals give. Label more than this.`,
      );
  }

  /** What so many labels would give. */
  backward(labels: number): void {
    const { planner, goal } = this;
    if (labels > this.most || labels < 2)
      throw new InputError(
        `--label-count must be at least 2, and at most the number of rows${this.most < 1e12 ? `, ${Math.floor(this.most)}` : ''}.`,
      );
    const effect = goal && 'effect' in goal ? goal.effect : undefined;
    const names = methodsFor(planner.outlook);
    for (const method of planner.methods) {
      const halfWidth = halfWidthAt(planner.design(method), labels);
      if (!Number.isFinite(halfWidth)) continue;
      const power = effect === undefined ? undefined : chanceAt(planner.design(method), effect, labels);
      this.addRow('half-width', method, halfWidth);
      if (power !== undefined) this.addRow('power', method, power);
      const finds =
        power !== undefined && effect !== undefined
          ? `, and find ${this.gap(effect)} in ${Math.round(100 * power)}% of tries`
          : '';
      const how = planner.methods.length > 1 ? `, ${names[method].label},` : '';
      if (method !== 'ppi' || method === planner.methods[0])
        this.answer.verdict.push(`${this.count(labels)}${how} would give ${this.within(halfWidth)}${finds}.`);
    }
    this.addCurve(planner.methods.map((method) => ({ method, labels })));
  }

  costs(): void {
    const cost = cheapestMix(this.planner, this.settings, this.goal);
    if (!cost) return;
    const judged = counted(cost.labels + cost.unlabelled, 'judged row');
    const mix =
      cost.unlabelled > 0
        ? `${judged}, with ${this.count(cost.labels)} among them`
        : `${this.count(cost.labels)} and no judge`;
    const lead = this.settings.money ? `The best use of ${money(this.settings.money)} is` : 'The cheapest way is';
    this.answer.plan.cost = cost;
    this.answer.verdict.push(
      `${lead} ${mix}. That costs ${money(cost.cost)} and gives ${this.within(cost.halfWidth)}.`,
    );
    if (this.answer.rows.length === 0) this.addRow('labels', this.planner.methods[0], cost.labels);
  }
}

export function answerPlan(outlook: Outlook, settings: PlanSettings, notices: Notices, fromFile: boolean): Answer {
  const { labelCount, money: sum, worth, judgeCost } = settings;
  if (judgeCost === undefined && (sum ?? worth) !== undefined)
    throw new InputError(
      'A cost plan needs the price of judging one row. Give it with --judge-cost, beside --label-cost.',
    );
  const given = givenGoal(settings, outlook);
  const planner = new Planner(outlook, settings, given);
  const isOpen = !given && (labelCount ?? sum ?? worth) === undefined;
  if (isOpen && !fromFile)
    throw new InputError('Say what to plan for: --half-width, --effect, --label-count or --money.');
  const goal = isOpen ? defaultGoal(planner) : given;
  const answering = new Answering(isOpen ? new Planner(outlook, settings, goal) : planner, settings, notices, goal);
  if (labelCount !== undefined) answering.backward(labelCount);
  else if (goal) answering.forward(goal);
  answering.costs();
  const basis =
    planner.hardest.labelled >= 2 ? "half of today's width, or as near as the rows at hand allow" : 'a first step';
  if (isOpen)
    answering.answer.verdict.push(`No target was set, so this one is ${basis}. Set one with --half-width or --effect.`);
  return answering.answer;
}
