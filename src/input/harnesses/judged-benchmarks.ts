// Benchmarks that a model judges: AlpacaEval, MT-bench and Arena-Hard.
import { get, has, listOf, numberOf, textOf, type JsonObject } from '../json-values';
import { TableBuilder } from '../table-builder';
import { battleFields } from './battles';
import { conversationIn, referenceIn } from './judge-prompts';
import { exchangeOf } from './messages';
import { RunBuilder, type RecordFormat, type Texts } from './run-builder';

/** Gathers the judges and baselines that a file names. Scores under different ones cannot be compared. */
class Bases {
  readonly judges = new Set<string>();
  private readonly seen = new Map<string, number>();

  /** A metric's name, with a mark after it for each basis but the first. */
  metric(name: string, judge: unknown, baseline?: unknown): string {
    const basis = [textOf(judge), textOf(baseline)].filter(Boolean).join(' against ');
    this.judges.add(textOf(judge));
    if (!this.seen.has(basis)) this.seen.set(basis, this.seen.size);
    return this.seen.get(basis) === 0 ? name : `${name} (${basis})`;
  }

  details(run: RunBuilder) {
    if (this.seen.size > 1)
      run.say('warning', 'different-bases', 'it has several judges or baselines, so each is a metric of its own.');
    return { basis: [...this.seen.keys()][0], judges: [...this.judges].filter(Boolean) };
  }
}

export const alpacaEval: RecordFormat = {
  // The first record may be the one that lacks a field.
  matches: (record) =>
    has(record, 'instruction', 'preference')
      ? has(record, 'output_2') || has(record, 'generator_2')
      : has(record, 'output_2', 'generator_2', 'annotator') &&
        (has(record, 'instruction') || has(record, 'preference')),
  collect(source) {
    const [run, bases] = [new RunBuilder(source), new Bases()];
    return {
      add(record, line) {
        const preference = numberOf(get(record, 'preference'));
        // Older files write a draw as 0.
        const score = preference === 0 ? 0.5 : preference >= 1 && preference <= 2 ? preference - 1 : NaN;
        const scores = [[bases.metric('win_rate', record.annotator, record.generator_1), score] as const];
        const text = textOf(record.instruction);
        const texts = { text, response: textOf(record.output_2), reference: textOf(record.output_1) };
        run.add(
          { model: record.generator_2, item: text, ...texts, scores, extras: [['dataset', record.dataset]] },
          line,
        );
      },
      finish: () => run.finish({ format: 'alpaca-eval', label: 'AlpacaEval', ...bases.details(run) }),
    };
  },
};

const judgeOf = ({ judge }: JsonObject) => (Array.isArray(judge) ? (judge[0] as unknown) : judge);

export const mtBenchSingle: RecordFormat = {
  matches: (record) =>
    has(record, 'question_id', 'model', 'judge', 'score', 'turn') &&
    (Array.isArray(record.judge) || has(record, 'judgment')),
  collect(source) {
    const [run, bases] = [new RunBuilder(source), new Bases()];
    return {
      add(record, line) {
        const score = numberOf(get(record, 'score'));
        const scores = [[bases.metric('score', judgeOf(record)), score < 0 ? NaN : score] as const];
        const prompt = textOf(record.user_prompt);
        run.add(
          {
            model: record.model,
            item: record.question_id,
            ...exchangeOf(conversationIn(prompt, 'A')),
            reference: referenceIn(prompt),
            errored: score < 0,
            scores,
            extras: [['turn', record.turn]],
          },
          line,
        );
      },
      finish: () =>
        run.finish({ format: 'mt-bench-single', label: 'MT-bench', errorRule: 'drop', ...bases.details(run) }),
    };
  },
};

/** Becomes a table of votes, all of them a judge's. */
export const mtBenchPair: RecordFormat = {
  matches: (record) => has(record, 'model_1', 'model_2') && has(record, 'g1_winner', 'g2_winner'),
  collect(source) {
    const builder = new TableBuilder(source);
    return {
      add(record, line) {
        const games = [record.g1_winner, record.g2_winner];
        if (!games.every((game) => ['model_1', 'model_2', 'tie'].includes(textOf(game))))
          return builder.note('warning', 'errored', 'errored, and left out as in MT-bench.', line);
        const vote = {
          question_id: record.question_id,
          turn: record.turn,
          model_a: record.model_1,
          model_b: record.model_2,
          judge: games[0] === games[1] ? games[0] : 'tie',
          judge_model: judgeOf(record),
        };
        // The first game seats the models in the order of their numbers.
        const prompt = textOf(record.g1_user_prompt);
        const texts = prompt ? battleFields(conversationIn(prompt, 'A'), conversationIn(prompt, 'B')) : [];
        builder.addRecord(
          [...Object.entries(vote).map(([name, value]) => [name, textOf(value)] as const), ...texts],
          line,
        );
      },
      finish: () => builder.finish('mt-bench-pair'),
    };
  },
};

const STRONG_WEIGHT = 3;

/** A's share of a verdict such as "A>>B", and how much that verdict counts. */
function readGame(verdict: string): { share: number; weight: number } | undefined {
  const [, left, sign, right] = /^([AB])(>>|>|=|<|<<)([AB])$/.exec(verdict.toUpperCase().replace(/\s/g, '')) ?? [];
  if (left === right) return undefined;
  return {
    share: sign === '=' ? 0.5 : Number((left === 'A') === sign.startsWith('>')),
    weight: sign.length > 1 ? STRONG_WEIGHT : 1,
  };
}

function textsOfGames(games: unknown[]): Texts {
  const prompts = games.map((game) =>
    textOf(get(game, 'user_prompt') ?? get(listOf(get(game, 'prompt')).at(-1), 'content')),
  );
  // A game that failed may have left no prompt.
  const game = prompts.findIndex(Boolean);
  const [a, b] = (['A', 'B'] as const).map((seat) => exchangeOf(conversationIn(prompts[game] ?? '', seat)));
  const [baseline, own] = game === 0 ? [a, b] : [b, a];
  return { ...own, reference: baseline.response };
}

export const arenaHard: RecordFormat = {
  matches: (record) => has(record, 'games', 'model') && (has(record, 'uid') || has(record, 'question_id')),
  collect(source) {
    const [run, bases] = [new RunBuilder(source), new Bases()];
    return {
      add(record, line) {
        // The baseline is A in the first game, and the model is A in the second.
        const games = listOf(record.games).flatMap((game, g) => {
          const verdict = readGame(textOf(get(game, 'score')));
          return verdict ? [{ ...verdict, share: g === 0 ? 1 - verdict.share : verdict.share }] : [];
        });
        // Version 2 drops a row with a failed game, where version 0.1 drops only the game.
        const counted = has(record, 'uid') && games.length < 2 ? [] : games;
        const weight = counted.reduce((total, game) => total + game.weight, 0);
        const score = counted.reduce((total, game) => total + game.weight * game.share, 0) / weight;
        const scores = [[bases.metric('win_rate_weighted', record.judge, record.baseline), score] as const];
        run.add(
          {
            model: record.model,
            task: record.category,
            item: record.uid ?? record.question_id,
            ...textsOfGames(listOf(record.games)),
            errored: weight === 0,
            weight: weight || 2,
            scores,
          },
          line,
        );
      },
      finish: () =>
        run.finish({
          format: 'arena-hard',
          label: 'Arena-Hard',
          errorRule: 'drop',
          weighted: true,
          ...bases.details(run),
        }),
    };
  },
};
