import { element } from './dom';

/** A table with this many lines scrolls under its headings, which hold the axis. */
export const LONG_FROM = 60;
/** Lines are added and dropped this many at a time, and as many again wait beyond each edge. */
const STEP = 8;
/** Before a line has been measured. */
const LINE_PIXELS = 28;

/** A table that may be wider than the panel. It takes the focus, so that the arrow keys can scroll it. */
export function scroller(look: string, head: HTMLElement, lines: HTMLElement[]): HTMLElement {
  const table = element('table', { class: look }, element('thead', {}, head), element('tbody', {}, ...lines));
  return element('div', { class: 'scroller', tabindex: '0' }, table);
}

/**
 * A table of which only the lines near the view exist: a browser takes several frames' time to paint a thousand.
 * Its lines must be of one height, and `widest` holds each column's longest text, so that the widths stay put.
 */
export class LongTable {
  readonly node: HTMLElement;
  private readonly body: HTMLElement;
  private readonly gaps = [0, 1].map(() => element('tr', { class: 'gap', 'aria-hidden': 'true' }));
  private readonly drawn = new Map<number, HTMLElement>();
  private count = 0;
  private lineAt?: (k: number) => HTMLElement;

  constructor(look: string, head: HTMLElement, widest: HTMLElement) {
    Object.assign(widest, { className: 'widest', ariaHidden: 'true' });
    this.node = scroller(look, Object.assign(head, { ariaRowIndex: '1' }), [...this.gaps, widest]);
    this.node.classList.add('long');
    this.body = this.node.querySelector('tbody')!;
    this.node.addEventListener('scroll', () => this.draw(), { passive: true });
    // The lines change height when the headings do.
    const sizes = new ResizeObserver(() => requestAnimationFrame(() => this.node.isConnected && this.draw()));
    for (const part of [this.node, head]) sizes.observe(part);
  }

  show(count: number, lineAt: (k: number) => HTMLElement): void {
    for (const line of this.drawn.values()) line.remove();
    this.drawn.clear();
    [this.count, this.lineAt, this.node.scrollTop] = [count, lineAt, 0];
    this.body.parentElement!.ariaRowCount = String(count + 1);
    this.draw();
  }

  private draw(): void {
    const { node, drawn, count, lineAt, gaps } = this;
    const height = [...drawn.values()].at(0)?.getBoundingClientRect().height || LINE_PIXELS;
    const stepAt = (pixels: number) => STEP * Math.floor(pixels / height / STEP);
    const to = Math.min(count, stepAt(node.scrollTop + window.innerHeight) + 2 * STEP);
    const from = Math.max(0, Math.min(to, stepAt(node.scrollTop)) - STEP);
    for (const [k, line] of drawn) {
      if (k >= from && k < to) continue;
      if (line.contains(document.activeElement)) node.focus({ preventScroll: true });
      line.remove();
      drawn.delete(k);
    }
    // Lines that stay are not moved, which would cost them the focus.
    for (let [k, above] = [from, gaps[0]]; lineAt && k < to; above = drawn.get(k++)!) {
      if (drawn.has(k)) continue;
      drawn.set(k, Object.assign(lineAt(k), { ariaRowIndex: String(k + 2) }));
      above.after(drawn.get(k)!);
    }
    gaps[0].style.height = `${from * height}px`;
    gaps[1].style.height = `${(count - to) * height}px`;
  }
}
