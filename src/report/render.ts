import type { Format } from './formats';
import { renderHtml } from './html';
import { drawAsLog } from './label-log';
import { renderLatex } from './latex';
import { renderMarkdown } from './markdown';
import type { Report } from './report';
import { renderCsv } from './rows-csv';
import { renderSvg } from './svg';
import { renderText } from './text';

export * from './formats';

const RENDERERS: Record<Format, (report: Report) => string> = {
  text: renderText,
  json: (report) => `${JSON.stringify(report, null, 2)}\n`,
  markdown: renderMarkdown,
  csv: (report) => (report.draw ? drawAsLog(report.draw) : renderCsv(report)),
  latex: renderLatex,
  svg: renderSvg,
  html: renderHtml,
};

export function render(report: Report, format: Format = 'text'): string {
  return RENDERERS[format](report);
}
