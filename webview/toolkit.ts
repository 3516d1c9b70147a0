// The toolkit is archived upstream, so this is the only module that knows of it.
import {
  provideVSCodeDesignSystem,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { element } from './dom';

provideVSCodeDesignSystem().register(vsCodeCheckbox(), vsCodeDropdown(), vsCodeOption(), vsCodeTextField());

type Field = HTMLElement & { value: string; checked: boolean };

export function dropdown(
  choices: { value: string; label: string }[],
  chosen: string,
  onChange: (value: string) => void,
): HTMLElement {
  const options = choices.map(({ value, label }) =>
    element('vscode-option', { value, ...(value === chosen && { selected: '' }) }, label),
  );
  const node = element('vscode-dropdown', {}, ...options) as Field;
  node.addEventListener('change', () => node.value !== chosen && onChange((chosen = node.value)));
  return node;
}

export function checkbox(text: string, checked: boolean, onChange: (checked: boolean) => void): HTMLElement {
  const node = element('vscode-checkbox', checked ? { checked: '' } : {}, text) as Field;
  node.addEventListener('change', () => {
    if (node.checked !== checked) onChange((checked = node.checked));
  });
  return node;
}

export function textField(
  value: string,
  placeholder: string,
  event: 'change' | 'input',
  onChange: (value: string) => void,
): HTMLElement {
  const node = element('vscode-text-field', { value, placeholder }) as Field;
  node.addEventListener(event, () => onChange(node.value.trim()));
  return node;
}
