// Writes the bundled samples. Every name in them is invented.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sql } from '../src';
import { Random } from '../src/numeric/random';
import { copyToCsv, runInDuckDb } from '../test/support/duckdb';
import { BACKDOOR_SAMPLES } from './backdoor-sample';
import { spamFilters } from './classifier-sample';
import { FURTHER_SAMPLES } from './further-samples';
import { GRAPH_SAMPLES } from './graph-samples';
import { MANUAL_SAMPLES } from './manual-samples';
import { runScript, SAMPLE } from './project';

/** Models and their ability, on the probit scale. */
const MODELS = Object.entries({
  'atlas-large': 1.35,
  'birch-pro': 1.1,
  'atlas-small': 0.65,
  'cedar-chat': 0.45,
  'birch-mini': 0,
  'dune-7b': -0.45,
});
/** How much harder than average each topic is. */
const TOPICS = Object.entries({ account: -0.3, billing: 0.1, shipping: -0.2, troubleshooting: 0.4 });

const numbered = (noun: string, index: number, digits: number) => `${noun}-${String(index + 1).padStart(digits, '0')}`;

function supportBot(random: Random): string[] {
  const [size, labels] = [400, 60];
  // The judge is lenient: it passes far more bad answers than it fails good ones.
  const judgePasses = { good: 0.98, bad: 0.2 };
  const items = Array.from({ length: size }, (_, index) => {
    const [topic, hardness] = TOPICS[random.below(TOPICS.length)];
    return { id: numbered('ticket', index, 3), topic, difficulty: hardness + 0.8 * random.normal() };
  });
  const lines = MODELS.flatMap(([model, ability]) => {
    const labelled = random.choose(size, labels);
    return items.map(({ id, topic, difficulty }, index) => {
      const human = ability + random.normal() > difficulty ? 1 : 0;
      const judge = random.flip(human ? judgePasses.good : judgePasses.bad);
      return [id, model, topic, labelled.has(index) ? human : '', judge].join(',');
    });
  });
  return ['item,model,topic,human,judge', ...lines];
}

function partialBenchmark(random: Random): string[] {
  const [size, scored] = [500, 100];
  const earlier = MODELS.flatMap(([model, ability]) =>
    [1, 2].map((version) => ({ name: `${model}-v${version}`, ability: ability + 0.3 * version - 1 })),
  );
  const models = [{ name: 'elm-preview', ability: 1.3 }, ...earlier].map((model) => ({
    ...model,
    knack: 0.5 * random.normal(),
  }));
  const chosen = random.choose(size, scored);
  const lines = Array.from({ length: size }, (_, index) => {
    const [difficulty, kind] = [1.6 * random.normal(), random.normal()];
    const scores = models.map(({ ability, knack }, m) =>
      m === 0 && !chosen.has(index) ? '' : Number(ability + knack * kind + 0.6 * random.normal() > difficulty),
    );
    return [numbered('task', index, 3), ...scores].join(',');
  });
  return [['item', ...models.map(({ name }) => name)].join(','), ...lines];
}

function arenaVotes(random: Random): string[] {
  const [size, votedShare] = [2400, 0.25];
  const verdict = (lead: number) => (Math.abs(lead) < 0.3 ? 'tie' : lead > 0 ? 'model_a' : 'model_b');
  const lines = Array.from({ length: size }, (_, index) => {
    const pair = random.shuffled(MODELS).slice(0, 2);
    const [first, second] = pair.map(([model]) =>
      Math.round(Math.exp(6 + 0.4 * random.normal() + (model === 'cedar-chat' ? 0.6 : 0))),
    );
    const wordier = (first - second) / (first + second);
    const lead = pair[0][1] - pair[1][1] + wordier + 1.6 * random.normal();
    // The judge likes the first answer, and likes length more than people do.
    const judge = verdict(lead + 0.4 + 1.5 * wordier + 0.9 * random.normal());
    const [topic] = TOPICS[random.below(TOPICS.length)];
    return [
      numbered('prompt', index, 4),
      topic,
      ...pair.map(([model]) => model),
      random.flip(votedShare) ? verdict(lead) : '',
      judge,
      first,
      second,
    ].join(',');
  });
  return ['question_id,topic,model_a,model_b,winner,judge,chars_a,chars_b', ...lines];
}

function quizAnswers(random: Random): string[] {
  const questions = Array.from({ length: 300 }, (_, index) => {
    const [boxes, each, sold] = [3 + random.below(7), 4 + random.below(9), 2 + random.below(9)];
    const goods = ['pens', 'apples', 'candles', 'mugs', 'kites'][random.below(5)];
    const prompt = `A shop has ${boxes} boxes of ${each} ${goods} and sells ${sold} ${goods}. How many are left?`;
    return { id: numbered('sum', index, 3), boxes, each, sold, goods, prompt };
  });
  const lines = Object.entries({ 'atlas-small': 0.8, 'birch-mini': 0.6 }).flatMap(([model, rate]) =>
    questions.map(({ id, boxes, each, sold, goods, prompt }) => {
      const right = random.flip(rate);
      const stock = boxes * each + (right ? 0 : [-2, -1, 1, 2, 10][random.below(5)]);
      const response = `${boxes} x ${each} = ${stock} and ${stock} - ${sold} = ${stock - sold}. So ${stock - sold} ${goods} are left.`;
      // Working that looks right fools the judge.
      return [id, model, prompt, response, boxes * each - sold, random.flip(right ? 0.98 : 0.3)].join(',');
    }),
  );
  return ['item,model,prompt,response,reference,judge', ...lines];
}

for (const [name, make] of Object.entries({
  'support-bot': supportBot,
  'quiz-answers': quizAnswers,
  'partial-benchmark': partialBenchmark,
  'arena-votes': arenaVotes,
  'spam-filters': spamFilters,
  ...BACKDOOR_SAMPLES,
  ...GRAPH_SAMPLES,
  ...FURTHER_SAMPLES,
  ...MANUAL_SAMPLES,
}))
  writeFileSync(join(dirname(SAMPLE), `${name}.csv`), `${make(new Random(1)).join('\n')}\n`);

// What a warehouse that held the first sample would return.
runScript(() =>
  runInDuckDb([
    `CREATE TABLE results AS FROM '${SAMPLE.replaceAll("'", "''")}'`,
    copyToCsv(sql({ table: 'results' }), SAMPLE.replace(/\.csv$/, '-summary.csv')),
  ]),
);
