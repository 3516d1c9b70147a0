const openPickers = () => [...document.querySelectorAll<HTMLDetailsElement>('.picker[open]')];
const byKey = (key: string) => document.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`);

export function focusOn(key: string): void {
  byKey(key)?.focus();
}

/** Redraws without losing the keyboard's place, which goes to the element with the same key, or else to `fallback`. */
export function keepingPlace(redraw: () => void, fallback: HTMLElement): void {
  const active = document.activeElement as HTMLElement | null;
  const open = openPickers().map(({ dataset }) => dataset.option);
  redraw();
  for (const name of open) document.querySelector(`[data-option="${name}"]`)?.setAttribute('open', '');
  // A report also redraws when its file is saved, and must not take the focus from that file's editor.
  if (!active || active.isConnected || !document.hasFocus()) return;
  const { key } = active.dataset;
  const twin = key === undefined ? null : byKey(key);
  // The toolkit's controls take the focus only from the next frame on.
  requestAnimationFrame(() => (twin ?? fallback).focus({ preventScroll: true }));
}

/** A picker closes as a dropdown does: on Escape, or when a click or the focus goes elsewhere. */
export function closePickersOnLeaving(): void {
  for (const event of ['pointerdown', 'focusin']) {
    document.addEventListener(event, ({ target }) => {
      for (const picker of openPickers()) picker.open = picker.contains(target as Node);
    });
  }
  document.addEventListener('keydown', ({ key }) => {
    for (const picker of key === 'Escape' ? openPickers() : []) {
      picker.open = false;
      picker.querySelector('summary')?.focus();
    }
  });
}
