import type { Failure, ToHost } from '../src/report/protocol';
import { element, plainButton, type Child } from './dom';
import { send } from './host';

const TITLES: Record<Failure['cause'], string> = {
  input: 'No report could be made',
  cancelled: 'Stopped',
  memory: 'Out of memory',
  fault: 'Something went wrong',
};

/** Why there is no report, and the ways on from there. With no `retry`, there is no request to run again. */
export function failureView(
  cause: Failure['cause'],
  message: Child[],
  fromRecipe: boolean,
  retry?: () => void,
): HTMLElement {
  const offer = (text: string, toHost: ToHost) => plainButton({ class: 'secondary' }, text, () => send(toHost));
  return element(
    'section',
    { class: `failure ${cause}` },
    element('h2', {}, TITLES[cause]),
    element('p', { role: 'alert', 'data-testid': 'error' }, ...message),
    element(
      'div',
      { class: 'next' },
      retry && plainButton({ class: cause === 'input' ? 'secondary' : 'primary' }, 'Retry', retry),
      cause === 'memory' && offer('Change the limit', { type: 'editMemoryLimit' }),
      cause === 'fault' && offer('Show log', { type: 'showLog' }),
      retry && !fromRecipe && offer('Reset options', { type: 'reset' }),
      fromRecipe && offer('Edit recipe', { type: 'editRecipe' }),
    ),
  );
}
