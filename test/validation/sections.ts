import { SECTIONS as acquisition } from './acquisition';
import { SECTIONS as backdoor } from './backdoor';
import { SECTIONS as calibration } from './calibration';
import { SECTIONS as classifiers } from './classifiers';
import { SECTIONS as further } from './effect-further';
import { SECTIONS as graphs } from './effect-graphs';
import { SECTIONS as effectMethods } from './effect-methods';
import { SECTIONS as gate } from './gate';
import { SECTIONS as partialRuns } from './partial-runs';
import { SECTIONS as plans } from './plans';
import { SECTIONS as pooling } from './pooling';
import { SECTIONS as regression } from './regression';
import { SECTIONS as resampling } from './resampling';
import { SECTIONS as rounds } from './rounds';
import { SECTIONS as scoreMethods } from './score-methods';
import { SECTIONS as scores } from './scores';
import type { Section } from './section';
import { SECTIONS as training } from './training';
import { SECTIONS as votes } from './votes';
import { SECTIONS as warehouse } from './warehouse';
import { SECTIONS as weighting } from './weighting';

/** The page's full tables, in order. */
export const CHAPTERS: Record<string, Record<string, Section>> = {
  'Scores and differences': scores,
  'Every method for a mean': scoreMethods,
  'The gate': gate,
  Warehouses: warehouse,
  'Partial runs': partialRuns,
  'Pooled bias': pooling,
  Votes: votes,
  Plans: plans,
  'Drawn labels': { ...rounds, ...acquisition },
  'Drivers and selective labels': { ...regression, ...resampling, ...weighting, ...calibration },
  Classifiers: classifiers,
  Training: training,
  Effects: { ...backdoor, ...graphs, ...further, ...effectMethods },
};

export const SECTIONS: Record<string, Section> = Object.assign({}, ...Object.values(CHAPTERS));
