import { renderMarkdown } from './markdown';
import type { Report } from './report';
import { renderText } from './text';

const RENDERERS = {
  text: renderText,
  json: (report: Report) => `${JSON.stringify(report, null, 2)}\n`,
  markdown: renderMarkdown,
};

export type Format = keyof typeof RENDERERS;

export const FORMATS = Object.keys(RENDERERS) as Format[];

export function render(report: Report, format: Format = 'text'): string {
  return RENDERERS[format](report);
}
