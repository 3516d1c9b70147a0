import { EXPORTS, type ToHost } from '../src/report/protocol';
import { element, plainButton } from './dom';
import { send } from './host';
import { picker } from './picker';

export function exportMenu(fromRecipe: boolean): HTMLElement {
  const summary = element('summary', {}, 'Export');
  const item = (text: string, message: ToHost, look = '') =>
    plainButton({ class: look }, text, () => {
      menu.removeAttribute('open');
      summary.focus();
      send(message);
    });
  const menu = picker(summary, 'menu', [
    ...EXPORTS.map(({ format, label }) => item(label, { type: 'export', format })),
    item('Copy as command', { type: 'copyCommand' }, 'apart'),
    item('Save settings as a recipe…', { type: 'saveRecipe' }),
    fromRecipe && item('Edit this recipe', { type: 'editRecipe' }),
  ]);
  return menu;
}
