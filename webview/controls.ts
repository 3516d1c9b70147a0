import type { Option, Options } from '../src/analyses/options';
import { describeScale } from '../src/report/layout';
import type { DesignControls } from '../src/report/protocol';
import type { Report } from '../src/report/report';
import { element, keyed, plainButton } from './dom';
import { send } from './host';
import { picker } from './picker';
import { checkbox, dropdown, textField } from './toolkit';

export interface ControlState {
  values: Record<string, unknown>;
  columns: string[];
  models: string[];
  report?: Report;
}

/** All that a control shows. One whose look has not changed is left as it is, with whatever is being typed in it. */
interface Look {
  name: string;
  option: Option;
  current: string[];
  /** The columns or the models to choose from. */
  offered: string[];
  hint: string;
  guessed: boolean;
}

function lookOf(name: string, option: Option, { values, columns, models, report }: ControlState): Look {
  const inUse: Record<string, unknown> = { ...report?.columns, layout: undefined };
  const example = option.example === undefined ? '' : `such as ${option.example}`;
  return {
    name,
    option,
    current: [values[name] ?? inUse[name] ?? []].flat().map(String),
    offered: option.kind === 'model' ? models : option.kind.startsWith('column') ? columns : [],
    hint: name === 'scale' && report ? describeScale(report.metrics[0].scale) : example,
    guessed: report?.columns.guessed.includes(name) ?? false,
  };
}

function columnPicker({ name, option, current, offered }: Look, set: (value: string[]) => void): HTMLElement {
  const chosen = new Set(current.filter((column) => offered.includes(column)));
  const boxes = offered.map((column) => {
    const box = checkbox(column, chosen.has(column), (on) => {
      if (on) chosen.add(column);
      else chosen.delete(column);
      set(chosen.size > 0 ? [...chosen] : ['none']);
    });
    return keyed(`option ${name} ${column}`, box);
  });
  const text = current.join(', ') || 'none';
  const summary = element('summary', { 'aria-label': `${option.label}: ${text}` }, text);
  return picker(keyed(`option ${name}`, summary), '', boxes);
}

function field(look: Look, set: (value: unknown) => void): HTMLElement {
  const { name, option, current, offered, hint } = look;
  const labelled = (node: HTMLElement, ariaLabel = option.label) =>
    keyed(`option ${name}`, Object.assign(node, { ariaLabel }));
  const list = (choices: { value: string; label: string }[], choose = set) =>
    labelled(dropdown(choices, current[0] ?? choices[0].value, choose));
  const named = (names: string[]) => names.map((value) => ({ value, label: value }));
  const fileButton = (text: string) =>
    labelled(
      plainButton({ class: 'secondary' }, text, () => send({ type: 'pickFile', option: name })),
      `${option.label}: ${text}`,
    );
  if (option.choices) {
    // A recipe may hold a value that the panel does not offer, and the control must not show another in its place.
    const choices = option.choices.map(({ value, label }) => ({ value: String(value), label }));
    return list([
      ...choices,
      ...named(current.slice(0, 1).filter((own) => !choices.some(({ value }) => value === own))),
    ]);
  }
  switch (option.kind) {
    case 'column':
      return list(named([...new Set(['none', ...offered, ...current])]));
    case 'model':
      return list([{ value: '*', label: 'All pairs' }, ...named([...new Set([...offered, ...current])])], (value) =>
        set(value === '*' ? undefined : value),
      );
    case 'columns':
      return columnPicker(look, set);
    case 'file': {
      const clear = current.length > 0 && plainButton({ class: 'link' }, 'Remove', () => set(undefined));
      const choose = fileButton(current[0]?.replace(/^.*[\\/]/, '') ?? 'Choose…');
      return element('div', { class: 'file', title: current[0] ?? option.help }, choose, clear);
    }
    case 'output':
      return fileButton('Save…');
    case 'switch':
      return keyed(`option ${name}`, checkbox(option.label, current[0] === 'true', set));
    default:
      return labelled(textField(current.join(), hint, 'change', (value) => set(value || undefined)));
  }
}

/** Options as one design shows them: its columns in view, its own choices, and those of other designs only if set. */
export function laidOut(options: Options, design: DesignControls, values: ControlState['values']): Options {
  const choicesOf = (name: string, { choices }: Option) =>
    Object.hasOwn(design.offered, name)
      ? design.offered[name].flatMap((own) => choices?.find(({ value }) => value === own) ?? [])
      : choices;
  const partOf = (name: string, option: Option) => {
    const [{ panel }, isSet] = [option, values[name] !== undefined];
    if ((choicesOf(name, option)?.length ?? Infinity) < 2 && !isSet) return undefined;
    if (design.needed.includes(name) || (panel && isSet && design.roles.includes(name))) return 'main';
    return design.foreign.includes(name) && !isSet ? undefined : panel;
  };
  return Object.fromEntries(
    Object.entries(options).map(([name, option]) => [
      name,
      { ...option, panel: partOf(name, option), choices: choicesOf(name, option) },
    ]),
  );
}

/** The options less those that need rows. `taken` are those that a warehouse's summary can follow. */
export function forSums(options: Options, taken: Options, values: ControlState['values']): Options {
  const isOfUse = ([name]: [string, Option]) => Object.hasOwn(taken, name) || values[name] !== undefined;
  return Object.fromEntries(Object.entries(options).filter(isOfUse));
}

/** A control for each declared option that belongs in one part of the panel. */
export class Controls {
  readonly node = element('div', { class: 'controls' });
  private looks: string[] = [];

  constructor(
    private readonly part: Option['panel'],
    private readonly change: (changes: Record<string, unknown>) => void,
  ) {}

  show(options: Options, state: ControlState): void {
    const looks = Object.entries(options)
      .filter(([, { panel }]) => panel === this.part)
      .map(([name, option]) => lookOf(name, option, state));
    const [before, nodes] = [this.looks, [...this.node.children]];
    this.looks = looks.map((look) => JSON.stringify(look));
    for (const [k, look] of looks.entries()) {
      if (k >= nodes.length) this.node.append(this.control(look, k));
      else if (this.looks[k] !== before[k]) nodes[k].replaceWith(this.control(look, k));
    }
    for (const node of nodes.slice(looks.length)) node.remove();
  }

  private control(look: Look, place: number): HTMLElement {
    const { name, option, guessed } = look;
    const input = field(look, (value) => {
      // It now shows what the reader chose, which the next report may not bear out.
      this.looks[place] = '';
      this.change({ [name]: value });
    });
    Object.assign(input, { ariaDescription: option.help }).dataset.option = name;
    const caption =
      option.kind !== 'switch' && element('span', { class: 'quiet' }, option.label, guessed && ' (guessed)');
    return element('div', { class: 'control', title: option.help }, caption, input);
  }
}
