// What a design declares. The editor loads this on its main thread, so a declaration imports no statistics.
//
// To add a design, make a folder with:
//   design.ts   a `Design`, listed in designs.ts
//   run.ts      a `Runner` (see study.ts), listed in runners.ts
import type { MethodEntry } from '../method-table';
import type { Options } from '../options';

/** A column, or a list of them. Its key is the option that names it: a shared one, or one of the design's own. */
export interface Role {
  /** Asks for it in plain words. */
  prompt: string;
  /**
   * `arms`: exactly two values, read as 0 and 1. `numbers`: text is refused. `chances`: numbers between 0 and 1.
   * `names`: always levels. `any`: numbers if it holds them, and otherwise levels. `arms-or-dial`: arms if it holds
   * names or two numbers, or if arms were picked, and otherwise numbers. `dial-or-arms`: the same, but two numbers
   * other than 0 and 1 keep their units.
   */
  holds: 'arms' | 'arms-or-dial' | 'dial-or-arms' | 'numbers' | 'chances' | 'names' | 'any';
  required?: boolean;
  /** Set for a role that the editor asks about although it can be done without. */
  asked?: boolean;
  /** Set when an empty cell is read as NaN. Otherwise its row is left out, and counted. */
  gaps?: boolean;
  /** Set for the user's own fitted values. The report then says that they must be out of fold. */
  fitted?: boolean;
  /** Roles that, when given, make this one unnecessary. */
  unless?: readonly string[];
}

export interface Design {
  /** A few words for a menu. */
  label: string;
  /** Lets users recognise their own data. */
  question: string;
  /** In the order in which to ask. `item` and `cluster` belong to every design, and are not listed. */
  roles: Record<string, Role>;
  /** Its own options, further column roles among them. Designs that share a name must mean the same by it. */
  options: Options;
  /** Those with a `choice` can be asked for, and the first is the default. `naive` is added to every design. */
  methods: Record<string, MethodEntry>;
  /** What --estimand may be, with words for the menu. The first is the default. */
  estimands?: Record<string, string>;
  graph: {
    /** A node is a role's columns, and is left out with its edges if there are none. With `hidden`, it is those words. */
    nodes: Record<string, { x: number; y: number; hidden?: string }>;
    edges: readonly (readonly [from: string, to: string])[];
  };
  /** Plain sentences. `named` gives a role's columns in quotes, or an empty string. */
  untestable(named: (role: string) => string): string[];
}

/** The roles that most designs word alike. */
export const ROLES = {
  treatment: { prompt: 'Which column says whether a row got the change?', holds: 'arms', required: true },
  outcome: { prompt: 'Which column holds the result that you care about?', holds: 'numbers', required: true },
  covariates: {
    prompt: 'Which columns, all settled before the change, could sway both who got it and the result?',
    holds: 'any',
    asked: true,
  },
  propensity: { prompt: "Which column holds each row's chance of getting the change?", holds: 'chances', fitted: true },
  mu0: {
    prompt: 'Which column holds your own prediction of the result without the change?',
    holds: 'numbers',
    fitted: true,
  },
  mu1: {
    prompt: 'Which column holds your own prediction of the result with the change?',
    holds: 'numbers',
    fitted: true,
  },
} as const satisfies Record<string, Role>;

export const NAIVE_METHOD: MethodEntry = {
  label: 'naive',
  kind: 'guess',
  description: 'The plain difference between the arms, or the plain slope on a dial, adjusted for nothing.',
};
