// Samples for the worked examples of regress, train and combine. media/samples/README.md has their truths.
import type { Random } from '../src/numeric/random';

/** What each topic adds to a reply's rating. */
const TOPICS = Object.entries({ account: 0, billing: 0, troubleshooting: -6 });
const TASKS = ['algebra', 'chess', 'code-review', 'geometry', 'law', 'medicine', 'poetry', 'recipes', 'sql', 'travel'];

/** People reward a cited source and ignore length. The judge rewards length too. */
function ratedReplies(random: Random): string[] {
  const [size, labels] = [1000, 100];
  const labelled = random.choose(size, labels);
  const rating = (points: number) => Math.min(100, Math.max(0, Math.round(points)));
  const lines = Array.from({ length: size }, (_, index) => {
    const [topic, ease] = TOPICS[random.below(TOPICS.length)];
    const [words, cites] = [20 + random.below(281), random.flip(0.4)];
    const human = 50 + ease + 12 * cites + 8 * random.normal();
    const judge = human + 0.06 * words + 3 * random.normal();
    const item = `reply-${String(index + 1).padStart(4, '0')}`;
    return [item, topic, words, cites, labelled.has(index) ? rating(human) : '', rating(judge)].join(',');
  });
  return ['item,topic,words,cites_source,human,judge', ...lines];
}

/** A new model's gain on each task, in points: from a judge that overstates it by about 3, and from a few labels. */
function taskGains(random: Random): string[] {
  const [judgeError, labelError, correlation] = [0.6, 3, 0.2];
  const lines = TASKS.map((task, index) => {
    const [gain, bias, shared] = [index - 2, 3 + 0.5 * random.normal(), random.normal()];
    const biased = gain + bias + judgeError * shared;
    const unbiased = gain + labelError * (correlation * shared + Math.sqrt(1 - correlation ** 2) * random.normal());
    return [task, biased.toFixed(2), judgeError, unbiased.toFixed(2), labelError, correlation].join(',');
  });
  return ['task,biased,biased_se,unbiased,unbiased_se,correlation', ...lines];
}

export const MANUAL_SAMPLES = { 'rated-replies': ratedReplies, 'task-gains': taskGains };
