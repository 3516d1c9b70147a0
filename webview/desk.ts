// Labelling: one row at a time, from the keyboard.
import { allowsLabel, labelChoices } from '../src/report/label-choices';
import { SKIP } from '../src/report/label-log';
import type { Card, ToDesk } from '../src/report/protocol';
import { element, plainButton } from './dom';
import { send } from './host';

interface Action {
  text: string;
  keys: string[];
  message: ToDesk;
  disabled?: boolean;
}

function passage(title: string, text: string): HTMLElement {
  const body = element('div', { class: 'passage' }, text || element('i', { class: 'quiet' }, 'Empty'));
  return element('div', {}, element('h2', { class: 'quiet' }, title), body);
}

function passages({ item, prompt, answers, reference, position }: Card) {
  const lookUp = plainButton({ class: 'link' }, 'Show the row', () => send({ type: 'showDrawn', position }));
  const missing =
    'The file has no column of answers. Pick one under Plan, More options, or look this row up, which also shows its model and its judge. ';
  const titles = answers.length > 1 ? ['Answer A', 'Answer B'] : ['Answer'];
  return [
    prompt ? passage('Prompt', prompt) : passage('Item', item),
    answers.length > 0
      ? element('div', { class: 'answers' }, ...answers.map((answer, k) => passage(titles[k], answer)))
      : element('p', { class: 'notice warning' }, missing, lookUp),
    reference !== '' && passage('Reference', reference),
  ];
}

export class DeskView {
  readonly node = element('main', { class: 'desk', 'data-testid': 'desk', tabindex: '-1', hidden: '' });
  private actions: Action[] = [];
  /** Set from a label until the next row is on show, so that no key lands on a row that nobody has seen. */
  private waiting = false;

  constructor() {
    document.addEventListener('keydown', (event) => {
      const { key, repeat, ctrlKey, metaKey, altKey, target } = event;
      const isTyping = target instanceof HTMLInputElement && !/^(s|u|Escape)$/.test(key);
      const action = this.actions.find(({ keys }) => keys.includes(key.toLowerCase()));
      if (this.node.hidden || !action || ctrlKey || metaKey || altKey || isTyping) return;
      event.preventDefault();
      if (!repeat) this.act(action);
    });
  }

  show(card: Card | undefined, problem?: string): void {
    [this.node.hidden, this.waiting] = [!card, false];
    if (!card) return this.node.replaceChildren();
    const { position, done, size, skipped, scale } = card;
    const choices = labelChoices(scale).map(({ label, ...choice }): Action => ({
      ...choice,
      message: { type: 'label', position, label },
    }));
    const others: Action[] = [
      { text: 'Skip', keys: ['s'], message: { type: 'label', position, label: SKIP } },
      { text: 'Undo', keys: ['u', 'z', 'backspace'], message: { type: 'undo' }, disabled: !card.canUndo },
      { text: 'Pause', keys: ['escape'], message: { type: 'pause' } },
    ];
    this.actions = [...choices, ...others];
    const field = choices.length === 0 && this.numberField(card);
    const note = card.changed
      ? 'These answers changed after they were labelled.'
      : 'The model and the judge are hidden. The report updates when the batch is done.';
    this.node.replaceChildren(
      element(
        'div',
        { class: 'standing', role: 'status' },
        element('h1', {}, `${scale ? 'Row' : 'Contest'} ${done + 1} of ${size}`),
        element('progress', { max: String(size), value: String(done), 'aria-hidden': 'true' }),
        skipped > 0 && element('span', {}, `${skipped} skipped`),
      ),
      element('p', { class: 'quiet' }, note),
      element(
        'div',
        { class: 'keys' },
        element('div', {}, field, ...choices.map((action) => this.key(action, 'primary'))),
        element('div', {}, ...others.map((action) => this.key(action, 'secondary'))),
        problem !== undefined && element('p', { class: 'notice warning', role: 'alert' }, problem),
      ),
      element('div', { 'aria-live': 'polite' }, ...passages(card)),
    );
    window.scrollTo(0, 0);
    (this.node.querySelector('input') ?? this.node).focus({ preventScroll: true });
  }

  private act({ message, disabled }: Pick<Action, 'message' | 'disabled'>): void {
    if (this.waiting || disabled) return;
    this.waiting = true;
    send(message);
  }

  private key(action: Action, look: string): HTMLElement {
    const shown = action.keys[0] === 'escape' ? 'Esc' : action.keys[0].toUpperCase();
    const attributes = { class: look, 'aria-keyshortcuts': shown, ...(action.disabled && { disabled: '' }) };
    const node = plainButton(attributes, action.text, () => this.act(action));
    if (shown !== action.text) node.append(element('kbd', { 'aria-hidden': 'true' }, shown));
    return node;
  }

  private numberField({ scale, position }: Card): HTMLElement {
    const range = scale?.low === null ? 'Score' : `Score from ${scale?.low} to ${scale?.high}`;
    const input = element('input', { inputmode: 'decimal', 'aria-label': range }) as HTMLInputElement;
    input.addEventListener('keydown', ({ key }) => {
      const label = input.value.trim().replace(',', '.');
      input.ariaInvalid = String(key === 'Enter' && !allowsLabel(scale, label));
      if (key === 'Enter' && allowsLabel(scale, label)) this.act({ message: { type: 'label', position, label } });
    });
    return element('label', {}, `${range}, then Enter `, input);
  }
}
