// The order and the prose of docs/evidence.md. Every measured figure in it comes from the stored results.
import { mean } from '../../../src/numeric/moments';
import { formatted } from '../results';
import { SECTIONS } from '../sections';
import { figureSvg } from './figure';
import { bullets, shown } from './markdown';
import { allMeasured, cellOf, type Measured } from './measured';
import { allMethods, type Method, type Spread } from './methods';
import { allCompared, countsTable, matchedTables, unmatchedTables, type Compared } from './published';
import { summaryTable } from './summary-table';
import { fullTables, isMiss, missTables } from './tables';

const [PAGE, FIGURE] = ['docs/evidence.md', 'docs/images/evidence.svg'];

/** A figure for the prose, or a dash until its section has been run. */
function quoted(sections: Measured[], name: string, line: string, column: string): string {
  const measured = sections.find((other) => other.name === name);
  return shown(measured ? cellOf(measured, line, column) : NaN);
}

function howOften(spreads: (Spread | undefined)[]): string {
  const coverages = spreads.flatMap((spread) => spread?.coverages ?? []);
  const short = coverages.filter((coverage) => coverage < 0.93).length;
  return `${shown(mean(coverages))} on average, fell under 0.93 in ${short || 'none'} of ${coverages.length} settings, and at worst covered ${shown(Math.min(...coverages))}`;
}

function verdict(sections: Measured[], methods: Method[], compared: Compared[]): string[] {
  const defaults = methods.filter(({ isDefault, isEffect }) => isDefault && !isEffect);
  const effects = methods.filter(({ isDefault, isEffect }) => isDefault && isEffect);
  const on = (data: 'simulated' | 'real') =>
    `the defaults covered ${howOften(defaults.map((own) => own[data].own))}. The textbook formulas covered ${howOften(defaults.map((own) => own[data].textbook))}.`;
  const { own, textbook } = defaults[0].real;
  const missing = Object.keys(SECTIONS).filter((name) => !sections.some((other) => other.name === name));
  const targeted = sections.flatMap(({ lines }) => lines.filter(({ met }) => met !== undefined));
  return [
    '**With labels drawn at random, the default 95% intervals hold the truth about as often as they claim, or more often, even with 20 labels.** The formulas as the papers print them (`--textbook`) often do not. The price is some width.',
    bullets([
      `**On simulated data**, in \`score\`, \`compare\`, \`rank\`, \`regress\` and \`classifiers\`, ${on('simulated')}`,
      `**On public data**, ${on('real')}`,
      `**Width.** On the public judged sets, the interval of \`score\` is ${own?.width.toFixed(2)} times as wide as that of the labels alone, and the textbook one ${textbook?.width.toFixed(2)} times.`,
      `**Effects** rest on assumptions that no data can test, and have fewer runs behind them. On simulated logs, the defaults covered ${howOften(effects.map(({ simulated }) => simulated.own))}.`,
      `**Do not rely on** intervals for strongly skewed scores with no upper bound, on [the slope of a covariate with a long tail](#a-covariate-with-a-long-tail), or on a pooled bias (\`rebias\`) for any one model: a model that the judge flattered, among 50, was covered ${quoted(sections, 'outlier', '50 models, different items labelled, one odd', 'Coverage of the odd one')} of the time.`,
      `We match ${compared.filter(({ matches }) => matches).length} of ${compared.length} [published figures](#published-figures). Of ${targeted.length} lines with a target, ${targeted.filter(isMiss).length} [miss it](#where-it-falls-short).`,
      ...(missing.length > 0
        ? [
            `**This page is incomplete:** ${missing.length} sections have no stored result, and are not counted. \`npm run validate -- --missing\` runs them.`,
          ]
        : []),
    ]),
    '![Coverage and relative width of each method, beside the textbook formula. The next table has the same figures.](images/evidence.svg)',
  ];
}

function published(sections: Measured[], compared: Compared[]): string[] {
  const ssme = (file: string, column: string) => quoted(sections, 'ssme-real', `${file}, 20 labels: accuracy`, column);
  const both = (column: string) => `${ssme('civilcomments', column)} and ${ssme('multinli', column)}`;
  const gai = (line: string) => quoted(sections, 'gai', line, 'Coverage');
  return [
    '## Published figures',
    "Each of ours is measured by the section named. Where a paper has only plots (PPI++, StratPPI, PSPS, most of Hines's thesis) or no simulation (GAI), the full tables check against what its formulas imply, or against a separate implementation.",
    '### Those that we match',
    countsTable(compared),
    matchedTables(compared),
    "The unit tests also check `--textbook` against ppi_py, glide, statsmodels and the papers' own packages, on our reference tables. Means agree to 1e-10, or 1e-8 with a t quantile. The plain logistic fit differs by 2e-6, because the reference stopped short of its root. Instruments, the negative binomial, the lasso and Wilcoxon are checked by brute force, not against a package.",
    '### Those that we do not',
    ...unmatchedTables(compared),
    'Two further claims do not hold in our runs:',
    bullets([
      `Shanmugam and others report a 5.1-fold smaller error than the labels alone, over five tasks. On the two public files that we have, with 20 labels, SSME's accuracy errs by ${both('SSME')} points and that of the labels alone by ${both('Labels alone')}. The classifiers' plain average, which their Table 1 leaves out, errs by ${both('Ensemble')}.`,
      `Lu and others, "Generative Augmented Inference", clip the corrected labels. That lowers coverage from ${gai('GAI, C = 0.05')} to ${gai('Clipped, C = 0.05 (not offered)')}, so we do not offer it.`,
    ]),
    "These headline results were **not measured here**, so take none of them as ours: GAI's gains on its own data; GEC's row with a wrong outcome model, and its dominance over AIPW; that PSPS is never worse than PPI++; PPI-SVRG on MNIST; that DML-1 beats DML-2; and the two-source gain on medical data.",
  ];
}

const HOW_MEASURED = [
  '## How it was measured',
  bullets([
    '**Running it.** `npm run validate` runs every section, which takes hours of CPU time, writes this page, and fails if a line misses its target. `npm run validate -- grid votes` runs only those, `--missing` those with no stored result, `--jobs 1` keeps to one core, and `--page` only writes the page. [The sections](../test/validation/sections.ts) define the settings.',
    '**Seeds.** Every line starts from a fixed seed, which is 1 except in some sections on effects. The textbook formula meets the first of the same draws.',
    '**Monte Carlo error.** Each table gives its runs, and the standard error of a coverage near the nominal one. That is a ceiling where a run has several intervals. With hundreds of lines, a few miss a target by chance and a few meet it by chance. Lines share their seed, so their errors are related. The lowest of many coverages leans low.',
    "**Nothing was held out.** The small-sample rules are ours, and are tested by simulation, not proved. They were chosen while looking at many of these simulated settings, and at the public files: above all the four judged sets for the default score and the pooled bias, and the three benchmarks for the partial runs' predictor. New data may do somewhat worse.",
    "**What is counted.** A missing bound excludes nothing. A refused run gives no interval, and is counted apart. On public data, rows are drawn with replacement and most labels hidden, so the file's own figure is the truth.",
  ]),
  'The public data are not bundled. Their sections read `../shared/data`, and keep their stored results where it is missing.',
  bullets([
    '**Judged answers.** The labels are by the annotators of Kamalloo, Dziri, Clarke and Rafiei (nq301); the experts of SummEval (Fabbri and others), with judges collected by Calderon, Reichart and Dror; Amazon customers, as collected by McAuley and Leskovec, with judges from Li and Ignatiadis; and the users of LMArena.',
    "**Votes** are by Chatbot Arena's users (Zheng and others), with judges from Chatzi and others, and by PandaLM's annotators (Wang and others).",
    '**Benchmarks.** The scores are those of SWE-bench Verified (Jimenez and others; compiled by Ge, Kryvosheieva and others), LiveCodeBench (Jain and others) and AlpacaEval (Li and others).',
    '**Classifiers.** The labels are by the crowd raters of Civil Comments (Borkan and others) and MultiNLI (Williams, Nangia and Bowman), and the predictions by Shanmugam and others.',
    '**Effects.** The files are from NHANES (the extract of Hsu and Small), the Survey of Income and Program Participation (as used by Chernozhukov and Hansen), ACTG 175 (Hammer and others) and the International Warfarin Pharmacogenetics Consortium.',
  ]),
];

/** The text of each generated file, by its path. */
export async function generatedFiles(): Promise<Record<string, string>> {
  const sections = allMeasured();
  const [methods, compared] = [allMethods(sections), allCompared(sections)];
  const blocks = [
    '<!-- Generated from test/validation. After a merge conflict here, run `npm run validate -- --page`. -->',
    '# Evidence',
    ...verdict(sections, methods, compared),
    ...summaryTable(methods),
    ...published(sections, compared),
    '## Where it falls short',
    'Every line that misses its target. Where no reason is given, none is known beyond [chance](#how-it-was-measured).',
    ...missTables(sections),
    ...HOW_MEASURED,
    '## Full tables',
    'Intervals are nominal 95% unless a table says otherwise. In the tables of every method, widths are over that of the labels alone, and "Refused" is the share of runs that the method declined.',
    ...fullTables(sections),
  ];
  return { [PAGE]: await formatted(PAGE, blocks.join('\n\n')), [FIGURE]: figureSvg(methods) };
}
