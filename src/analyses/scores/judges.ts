import { combine, difference } from '../../estimators/inference/contrast';
import { interval } from '../../estimators/inference/interval';
import { agreement, withinCorrelation } from '../../estimators/ppi/judge-quality';
import type { Dataset } from '../../input/dataset';
import { gather, presentPositions } from '../../numeric/arrays';
import type { JudgeSummary } from '../../report/report';
import { fitJudge } from './fit';
import { fitOf, type Study } from './study';

/** Each judge's bias and agreement with the labels: over all models, then for each. */
export function summariseJudges({ measure, context, overall }: Study, { meetsOthers }: Dataset): JudgeSummary[] {
  const { scale, alpha, settings } = context;
  return measure.judges.flatMap(({ name: judge }, j) => {
    const { shared } = context.judgeScales[j];
    const models = overall.flatMap((entry) => {
      const { labels } = entry.cell.sample;
      const scores = entry.cell.judgeScores[j];
      const labelled = presentPositions(labels);
      const both = labelled.filter((i) => !Number.isNaN(scores[i]));
      const truth = entry.fits.find(({ method }) => method !== 'judge-only');
      const view = j === 0 ? fitOf(entry, 'judge-only') : fitJudge(entry.cell, j, context);
      if (!truth || !view || both.length === 0) return [];
      return [
        {
          name: entry.cell.name,
          truth,
          view,
          labelledUnits: gather(entry.cell.sample.clusters, labelled),
          labels: gather(labels, both),
          scores: gather(entry.cell.sample.judges[j], both),
        },
      ];
    });
    const summarise = (name: string | null, group: typeof models): JudgeSummary => {
      const terms = group.flatMap(({ truth, view }) => [
        { estimate: view.estimate, coefficient: 1 / group.length },
        { estimate: truth.estimate, coefficient: -1 / group.length },
      ]);
      const bias =
        group.length === 1
          ? difference(group[0].view.estimate, group[0].truth.estimate)
          : combine(
              terms,
              group.map(({ labelledUnits }) => labelledUnits),
            );
      // What a judge gives one side of a vote it takes from the other, so over all models no bias can show.
      const measurable = shared && settings.quantile === undefined && !(meetsOthers && name === null);
      const stepped = shared && scale.summary.kind !== 'continuous';
      return {
        judge,
        name,
        labelled: group.reduce((total, { labels }) => total + labels.length, 0),
        bias: measurable ? { estimate: bias.value, ...interval(bias, alpha) } : null,
        agreement: stepped ? agreement(group, Math.max(scale.step, context.judgeScales[j].scale.step)) : null,
        correlation: withinCorrelation(group),
      };
    };
    if (models.length === 0) return [];
    return [
      summarise(null, models),
      ...(overall.length > 1 ? models.map((model) => summarise(model.name, [model])) : []),
    ];
  });
}
