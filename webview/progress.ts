import { capitalised } from '../src/report/numbers';
import type { Progress } from '../src/report/protocol';
import { element, type Child } from './dom';

/** A bar that says how far a run has come. Only a change of stage is spoken. */
export class ProgressView {
  private readonly stage = element('span', { role: 'status' });
  private readonly bar = element('progress', { 'aria-label': 'Progress' }) as HTMLProgressElement;
  readonly node: HTMLElement;

  constructor(...after: Child[]) {
    this.node = element('div', { class: 'busy' }, this.stage, this.bar, ...after);
  }

  show({ stage, fraction }: Omit<Progress, 'type'>): void {
    const text = `${capitalised(stage)}…`;
    if (this.stage.textContent !== text) this.stage.textContent = text;
    this.bar.value = fraction;
  }
}
