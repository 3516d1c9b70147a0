import type { AnalysisName } from '../report/protocol';
import { CLASSIFIER_OPTIONS } from './classifiers/options';
import { COMBINE_OPTIONS } from './combine/options';
import { EFFECT_OPTIONS } from './effect/options';
import type { Options } from './options';
import { PLAN_OPTIONS } from './plan/options';
import { RANK_OPTIONS } from './rank/options';
import { REGRESS_OPTIONS } from './regress/options';
import { COMPARE_OPTIONS, SCORE_OPTIONS } from './scores/options';
import { TRAIN_OPTIONS } from './train/options';

export interface CatalogueEntry {
  title: string;
  question: string;
  /** Analyses of the same kind of file are tabs of one panel. */
  reads: ('scores' | 'sums' | 'votes' | 'classifiers' | 'rollouts' | 'summaries')[];
  options: Options;
}

/** What each analysis asks and takes. It loads no statistics, so the editor can read it on its main thread. */
export const CATALOGUE: Record<AnalysisName, CatalogueEntry> = {
  score: { title: 'Scores', question: 'How good is each model?', reads: ['scores', 'sums'], options: SCORE_OPTIONS },
  compare: {
    title: 'Compare',
    question: 'Is one model better than another?',
    reads: ['scores', 'sums'],
    options: COMPARE_OPTIONS,
  },
  rank: { title: 'Ranking', question: 'Who leads, from pairwise votes?', reads: ['votes'], options: RANK_OPTIONS },
  plan: {
    title: 'Plan',
    question: 'How many more labels, and which rows?',
    reads: ['scores', 'votes'],
    options: PLAN_OPTIONS,
  },
  regress: { title: 'Drivers', question: 'What drives the score?', reads: ['scores'], options: REGRESS_OPTIONS },
  classifiers: {
    title: 'Classifiers',
    question: 'How good are these classifiers, with few labels?',
    reads: ['classifiers'],
    options: CLASSIFIER_OPTIONS,
  },
  train: {
    title: 'Train',
    question: "Can I fit a cheap scorer without the judge's bias?",
    reads: ['scores'],
    options: TRAIN_OPTIONS,
  },
  effect: { title: 'Effect', question: 'Did the change cause it?', reads: ['rollouts'], options: EFFECT_OPTIONS },
  combine: {
    title: 'Summaries',
    question: 'What follows from estimates computed elsewhere?',
    reads: ['summaries'],
    options: COMBINE_OPTIONS,
  },
};
