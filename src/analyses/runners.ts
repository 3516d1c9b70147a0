import type { AnalysisName } from '../report/protocol';
import type { Report } from '../report/report';
import type { CombineSettings } from './combine/options';
import { datasetFrom, joinedBallots, type Inputs } from './datasets';
import type { RankSettings } from './rank/options';
import type { Settings } from './scores/options';

type Runner = (inputs: Inputs, settings: never, advance: (fraction: number) => void) => Promise<Report>;

/** Each analysis is loaded when it is first run, so that a command starts without the others. */
export const RUNNERS: Record<AnalysisName, Runner> = {
  score: async (inputs, settings: Settings, advance) =>
    (await import('./scores/score')).score(datasetFrom(inputs, settings), settings, advance),
  compare: async (inputs, settings: Settings, advance) =>
    (await import('./scores/compare')).compare(datasetFrom(inputs, settings), settings, advance),
  rank: async (inputs, settings: RankSettings, advance) =>
    (await import('./rank/rank')).rank(joinedBallots(inputs, settings).data, settings, advance),
  plan: async (inputs, settings) => (await import('./plan/plan')).plan(inputs, settings),
  regress: async (...given) => (await import('./regress/regress')).regress(...given),
  classifiers: async (...given) => (await import('./classifiers/classifiers')).classifiers(...given),
  train: async (...given) => (await import('./train/train')).train(...given),
  effect: async (...given) => (await import('./effect/effect')).effect(...given),
  combine: async ({ tables }, settings: CombineSettings) =>
    (await import('./combine/combine')).combine(tables, settings),
};
