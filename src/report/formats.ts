/** The forms that a report can be written in, each with its files' ending. */
export const ENDINGS = {
  text: '.txt',
  json: '.json',
  markdown: '.md',
  csv: '.csv',
  latex: '.tex',
  svg: '.svg',
  html: '.html',
};

export type Format = keyof typeof ENDINGS;

export const FORMATS = Object.keys(ENDINGS) as Format[];

/** The format that a file's name calls for. */
export function formatFor(path: string): Format {
  return FORMATS.find((format) => path.toLowerCase().endsWith(ENDINGS[format])) ?? 'text';
}
