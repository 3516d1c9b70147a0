import type { Dataset } from '../../input/dataset';
import type { Ballots } from '../../input/votes/ballots';
import type { Purposes } from '../unused-options';
import type { Drawing } from './drawing';
import type { PlanSettings } from './options';
import { hasTwoGroups, type Outlook } from './scenario';

/** The options that had no part in this plan, with what they are for. */
export function purposesOf(
  { halfWidth, judgeCost }: PlanSettings,
  data: Dataset | Ballots | undefined,
  outlook: Outlook | undefined,
  drawing: Drawing | undefined,
): Purposes<PlanSettings> {
  const design = outlook?.design ?? '';
  const isVotes = data !== undefined && 'seats' in data;
  const slopes = !(data && design === 'contrast') && '--design contrast, with a file';
  const takesCorrelation = !data || (!isVotes && design !== 'contrast' && (outlook?.methods.length ?? 0) > 1);
  return {
    power: (halfWidth !== undefined || !outlook) && 'a gap to find, given with --effect',
    ratio: !hasTwoGroups(design) && 'two groups, as with --design two-sample',
    labelCost: judgeCost === undefined && 'a cost plan, which needs --judge-cost too',
    correlation: !takesCorrelation && "a count of labels from a judge's scores, or from typed figures",
    baseline: (!data || design === 'one-sample') && "a gap between two of a file's models",
    covariates: !isVotes && slopes,
    contrast: slopes,
    family: slopes,
    allocation: (!drawing || drawing.details?.items !== undefined) && 'rows to label, drawn with --budget',
    voteCost: !drawing && 'contests drawn with --budget',
    confidences: drawing?.allocation !== 'heuristic' && 'rows drawn with --budget and --allocation heuristic',
  };
}
