import { formatted, storedResult } from '../results';
import type { Section } from '../section';
import { CHAPTERS } from '../sections';
import { folded, shown, table } from './markdown';

const PAGE = 'docs/evidence.md';

function fullTable(name: string, section: Section): string[] {
  const result = storedResult(name, section);
  const opening = [`#### ${section.title ?? name}`, section.design ?? ''];
  if (!result) return [...opening, `Not measured yet: \`npm run validate -- ${name}\`.`];
  const { runs, headers, lines } = result;
  const rows = lines.map(({ name, figures, met }) => [
    met === false ? `${name} (**miss**)` : name,
    ...figures.map(shown),
  ]);
  return [
    ...opening,
    `Section \`${name}\`.${runs ? ` Runs: ${runs.toLocaleString('en')}.` : ''}${section.target ? ` Target: ${section.target}.` : ''}`,
    table(headers.length < rows[0].length ? ['Setting', ...headers] : headers, rows),
  ];
}

/** The text of each generated file, by its path. */
export async function generatedFiles(): Promise<Record<string, string>> {
  const blocks = [
    '<!-- Generated from test/validation. After a merge conflict here, run `npm run validate -- --page`. -->',
    '# Evidence',
    'How often nominal 95% intervals hold the truth. `npm run validate` measures these tables and writes this page.',
    '## Full tables',
    ...Object.entries(CHAPTERS).flatMap(([title, sections]) => [
      `### ${title}`,
      folded(
        'Tables',
        Object.entries(sections)
          .flatMap(([name, section]) => fullTable(name, section))
          .join('\n\n'),
      ),
    ]),
  ];
  return { [PAGE]: await formatted(PAGE, blocks.join('\n\n')) };
}
