/** Three decimals, but none on counts and large figures, and an exponent on tiny ones. */
export function shown(figure: number): string {
  const size = Math.abs(figure);
  if (!Number.isFinite(figure)) return '–';
  if (size >= 100 || (size >= 5 && Number.isInteger(figure))) return Math.round(figure).toLocaleString('en');
  return size > 0 && size < 1e-5 ? figure.toExponential(1) : figure.toFixed(3).replace(/^-(?=0\.000)/, '');
}

export function table(headers: string[], rows: string[][]): string {
  return [headers, headers.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

export function folded(summary: string, body: string): string {
  return `<details>\n<summary>${summary}</summary>\n\n${body}\n\n</details>`;
}

export function bullets(items: string[]): string {
  return items.map((item) => `- ${item}`).join('\n');
}
