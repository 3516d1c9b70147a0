// Reads the manual's Markdown.
import { readdirSync } from 'node:fs';
import { closest } from 'fastest-levenshtein';

export const PAGES = [
  'README.md',
  'media/samples/README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

const FENCE = /^```(\w*) ?(.*)\n([^]*?)^```$/gm;
/** Stands for lines that an excerpt leaves out. */
const GAP = '...';

export interface Block {
  language: string;
  /** A name after the language makes the block a file of that name. */
  file: string;
  body: string;
}

/** The page, with each fenced block's body replaced by what `visit` returns. Blocks are visited in order. */
export function mapBlocks(page: string, visit: (block: Block) => string): string {
  return page.replace(FENCE, (whole, language: string, file: string, body: string) => {
    const opening = whole.slice(0, whole.indexOf('\n') + 1);
    return `${opening}${visit({ language, file, body })}\`\`\``;
  });
}

export function proseOf(page: string): string {
  return page.replace(FENCE, '');
}

/** The anchors that GitHub gives the page's headings. */
export function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** A command's words, as a shell would split them, and the exit status that its comment gives. */
export function parseCommand(line: string): { words: string[]; status: number } {
  const [command, comment = ''] = line.split(/ +# /);
  const words = [...command.matchAll(/"([^"]*)"|\S+/g)].map(([whole, quoted]) => quoted ?? whole);
  return { words, status: Number(/exits with (\d+)/.exec(comment)?.[1] ?? 0) };
}

/** The excerpt as it should be: a line that the output lacks is completed, or gives way to the most similar one. */
export function refreshExcerpt(excerpt: string, output: string): string {
  let rest = output.split('\n').filter(Boolean);
  const refresh = (line: string) => {
    if (line === '' || line === GAP) return line;
    if (rest.length === 0) return '(The output has no further line.)';
    const found = rest.find((own) => own === line) ?? rest.find((own) => own.startsWith(line)) ?? closest(line, rest);
    rest = rest.slice(rest.indexOf(found) + 1);
    return found;
  };
  return excerpt.split('\n').map(refresh).join('\n');
}
