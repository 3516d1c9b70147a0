import type { Options } from './options';
import { COMPARE_OPTIONS, SCORE_OPTIONS } from './scores/options';

/** What each analysis asks and takes. It loads no statistics, so the editor can read it on its main thread. */
export const CATALOGUE: Record<'score' | 'compare', { title: string; question: string; options: Options }> = {
  score: { title: 'Scores', question: 'How good is each model?', options: SCORE_OPTIONS },
  compare: { title: 'Compare', question: 'Is one model better than another?', options: COMPARE_OPTIONS },
};
