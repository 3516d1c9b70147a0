// The methods that guess every missing label. Each is fitted once, to all the slices together.
import { flowMixture } from '../../estimators/classifiers/flow-mixture';
import { kernelMixture } from '../../estimators/classifiers/kernel-mixture';
import { clampedTo, ensembleOf, type Chances } from '../../estimators/classifiers/predictions';
import { MOST_FITTED_ROWS, PRESETS } from '../../estimators/classifiers/presets';
import type { Probabilities } from '../../input/probabilities';
import { clamp } from '../../numeric/moments';
import { Random } from '../../numeric/random';
import type { MixtureSummary } from '../../report/classifier-details';
import { InputError } from '../../report/input-error';
import { DEFAULT_SEED } from '../common-options';
import type { Method } from './methods';
import type { ClassifierSettings } from './options';

export interface Guess {
  method: Method;
  /** What each classifier is judged against. */
  posteriors: Chances[];
  mixtures: MixtureSummary[];
}

function presetOf({ preset }: ClassifierSettings) {
  return PRESETS[preset === 'paper' ? 'paper' : 'code'];
}

/** Past this many rows, fewer draws are as steady. */
const FULLY_DRAWN_ROWS = 10_000;
const FEWEST_DRAWS = 10;

export function drawsFor(settings: ClassifierSettings, rows: number): number {
  const { draws } = presetOf(settings);
  return settings.draws ?? clamp(Math.round((draws * FULLY_DRAWN_ROWS) / rows), FEWEST_DRAWS, draws);
}

export function guessLabels(
  method: Method,
  { names, classifiers, labels }: Probabilities,
  settings: ClassifierSettings,
  advance: (fraction: number) => void,
): Guess {
  if (method === 'ensemble') {
    const posterior = clampedTo(labels, ensembleOf(classifiers));
    return { method, posteriors: names.map(() => posterior), mixtures: [] };
  }
  const preset = presetOf(settings);
  const isSingle = method === 'ssme-single';
  const sets = isSingle ? classifiers.map((own) => [own]) : [classifiers];
  const fits = sets.map((set, s) => {
    const { iterations } = method === 'ssme-flow' ? preset.flow : preset;
    const common = {
      labelWeight: settings.labelWeight ?? preset.labelWeight,
      iterations: settings.iterations ?? iterations,
      mostRows: settings.fitRows ?? MOST_FITTED_ROWS,
      random: new Random(settings.seed ?? DEFAULT_SEED),
      advance: (fraction: number) => advance((s + fraction) / sets.length),
    };
    const predictions = { classifiers: set, labels };
    const fit =
      method === 'ssme-flow'
        ? flowMixture(predictions, { ...preset.flow, ...common, epochs: settings.epochs ?? preset.flow.epochs })
        : kernelMixture(predictions, { ...common, bandwidth: settings.bandwidth ?? preset.bandwidth });
    if (fit) return fit;
    throw new InputError("The mixture's network diverged in training. Lower --epochs, or use --method ssme.");
  });
  return {
    method,
    posteriors: names.map((_, c) => fits[isSingle ? c : 0].posterior),
    mixtures: fits.map(({ posterior: _, ...fit }, s) => ({ method, classifier: isSingle ? names[s] : null, ...fit })),
  };
}
