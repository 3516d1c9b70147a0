import { sizeOf } from '../../estimators/ppi/sample';
import type { Dataset } from '../../input/dataset';
import type { Report, Row } from '../../report/report';
import { Notices } from '../notices';
import { assembleReport, hasNoWorth, labelsIn, rowBasics, standardError, worth } from './describe';
import { summariseJudges } from './judges';
import type { Settings } from './options';
import { rankStudy } from './pairs';
import { fitOf, studyAll, type Study } from './study';
import { scoreVerdict } from './verdict';

function scoreRows(study: Study, advance: (fraction: number) => void): Row[] {
  const ranks = rankStudy(study, advance);
  return [study.overall, ...study.slices].flat().flatMap((entry) =>
    entry.fits.map((fit, f): Row => {
      const { estimate, method } = fit;
      const [items, labelled] = [sizeOf(fit.sample), labelsIn(fit)];
      const labelsAlone = fitOf(entry, 'classical')?.estimate.variance;
      return {
        name: entry.cell.name,
        ...rowBasics(study, entry.cell.group, method, study.slices.length > 0),
        baseline: null,
        primary: f === 0,
        estimate: estimate.value,
        ...fit.bounds,
        standardError: standardError(estimate),
        items,
        labelled,
        effectiveLabels: hasNoWorth(method) ? null : worth(labelled, items, estimate.variance, labelsAlone),
        ...fit.details,
        ...(f === 0 && ranks.get(entry)),
      };
    }),
  );
}

/** How good is each model? */
export function score(dataset: Dataset, settings: Settings, advance: (fraction: number) => void): Report {
  const studies = studyAll(dataset, { settings, notices: new Notices(dataset), offersPooling: true, advance });
  const rows = studies.map((study, s) => scoreRows(study, (fraction) => advance((s + fraction) / studies.length)));
  const judges = summariseJudges(studies[0], dataset);
  const verdict = scoreVerdict(studies, rows[0], judges);
  return assembleReport(dataset, studies, { analysis: 'score', verdict, rows: rows.flat(), judges });
}
