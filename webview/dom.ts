export type Child = Node | string | false | undefined;

/** Builds an element. Strings become text nodes, so nothing from a file is ever parsed as markup. */
export function element(tag: string, attributes: Record<string, string> = {}, ...children: Child[]): HTMLElement {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

/** Names an element, so that the focus can go from it to the one that replaces it. */
export function keyed(key: string, node: HTMLElement): HTMLElement {
  node.dataset.key = key;
  return node;
}

export function plainButton(attributes: Record<string, string>, text: string, onClick: () => void): HTMLElement {
  const node = element('button', attributes, text);
  node.addEventListener('click', () => onClick());
  return node;
}
