// Every method of effect that gives an interval, beside its design's default on the same logs.
import type { Random } from '../../src/numeric/random';
import { WORLDS } from './backdoor-worlds';
import { processA, STRAIGHT_DIAL } from './effect-further-worlds';
import { simulate, summary } from './effect-runs';
import { efficiencyRow, FRONT_DOOR_TRUTHS, frontDoorRow, GRAPH_WORLDS, rowsOf, shiftedTables } from './graph-worlds';
import { BESIDE_TEXTBOOK, withTextbook, type Section } from './section';

interface Case {
  design: string;
  methods: string[];
  /** The name of the report's row, and its true value. */
  asked: [name: string, truth: number];
  options?: Record<string, unknown>;
  draw(random: Random, size: number): Record<string, number | string>[];
}

const ROWS = 1000;
const RUNS = { own: 200, textbook: 100 };
const TARGET = 0.92;

const eachRow = (row: (random: Random) => Record<string, number | string>) => (random: Random, size: number) =>
  rowsOf(size, () => row(random));

const straightDial = eachRow(STRAIGHT_DIAL.row);
const napkin = GRAPH_WORLDS['Napkin: the sample'];

const CASES: Case[] = [
  {
    design: 'backdoor',
    methods: ['dml', 'dml-1', 'full-sample', 'tmle', 'tmle-score', 'gec'],
    asked: ['ate', 1],
    options: { splits: 1 },
    draw: WORLDS['30 weak causes'].draw,
  },
  {
    design: 'mediation',
    methods: ['g-estimation', 'g-linear'],
    asked: ['indirect', 1],
    options: { mediator: 'mediator' },
    draw: eachRow(processA([1, 1, 1]).row),
  },
  { design: 'derivative', methods: ['quasi-oracle', 'direct-moments'], asked: ['derivative', 1], draw: straightDial },
  { design: 'derivative', methods: ['partialling-out'], asked: ['weighted-derivative', 1], draw: straightDial },
  {
    design: 'derivative',
    methods: ['density-score'],
    asked: ['average-derivative', 1],
    options: { estimand: 'average-derivative' },
    draw: straightDial,
  },
  {
    design: 'two-source',
    methods: ['two-source', 'trusted-only', 'randomised', 'bounded'],
    asked: ['ate', 1],
    options: { source: 'source', trusted: '1', covariates: 'x', trustedChance: 0.5, errorRange: '-12,12' },
    draw: (random, size) => shiftedTables(random, size, 0),
  },
  {
    design: 'front-door',
    methods: ['tmle', 'one-step', 'tmle-shortcut'],
    asked: ['ate', FRONT_DOOR_TRUTHS.binary],
    options: { mediator: 'm', covariates: 'x' },
    draw: eachRow((random) => frontDoorRow(random, true)),
  },
  {
    design: 'front-door',
    methods: ['anchored'],
    asked: ['ate', FRONT_DOOR_TRUTHS.anchored],
    options: { mediator: 'm', anchor: 'z', permutations: 19, covariates: 'none' },
    draw: eachRow(efficiencyRow),
  },
  {
    design: 'napkin',
    methods: ['one-step', 'equation', 'tmle'],
    asked: ['ate', napkin.truth],
    options: napkin.options,
    draw: eachRow(napkin.row),
  },
];

export const SECTIONS: Record<string, Section> = {
  'effect-methods': {
    title: 'Every method of effect',
    design:
      'Logs of 1,000 rows on which straight lines are right or nearly so, with `--learner glm`. This measures the formulas; the sections above measure the default learner.',
    runs: withTextbook(RUNS.own, RUNS.textbook),
    target: `Coverage of ${TARGET}`,
    headers: ['Design and method', 'Bias', 'SD', 'Coverage', 'Width', 'Textbook: coverage', 'Textbook: width'],
    async *lines() {
      for (const { design, methods, asked, options, draw } of CASES) {
        const [name, truth] = asked;
        const named = design === 'derivative' && methods.length === 1 ? {} : { method: methods };
        const measure = (runs: number, textbook: boolean) =>
          simulate({ draw, size: ROWS, options: { ...options, ...named, design, learner: 'glm', textbook } }, runs);
        const reports = [await measure(RUNS.own, false), await measure(RUNS.textbook, true)];
        for (const method of methods) {
          const [own, textbook] = reports.map(({ by }) => summary(by(method, name), truth));
          // A method that gave no interval has no coverage to its credit.
          const coverage = Number.isFinite(own.width) ? own.coverage : NaN;
          yield {
            name: `${design} ${method}`,
            figures: [own.bias, own.spread, coverage, own.width, textbook.coverage, textbook.width],
            met: coverage >= TARGET,
          };
        }
      }
    },
    shortfall:
      "`direct-moments` learns the mean of the dial's square, which straight lines cannot, so it fails outright. By default it then gives no interval, and with `--textbook` a wrong one. Use the default method. `trusted-only` rests on 200 rows, and is under its target by less than the standard error of these runs.",
    summary: CASES.flatMap(({ design, methods }) =>
      methods.map((method) => ({
        ...BESIDE_TEXTBOOK,
        method: `${design} ${method}`,
        lines: new RegExp(`^${design} ${method}$`),
      })),
    ),
  },
};
