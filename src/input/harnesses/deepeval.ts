// DeepEval's test runs.
import { get, has, listOf, numberOf, textOf } from '../json-values';
import { digestOf } from '../long-cells';
import { exchangeOf, messagesOf } from './messages';
import { RunBuilder, type RecordFormat } from './run-builder';

const METRIC_LISTS = ['metricsData', 'metricsMetadata', 'metrics_data'];

export const deepEval: RecordFormat = {
  matches: (record) => METRIC_LISTS.some((key) => has(record, key)),
  collect(source) {
    const run = new RunBuilder(source);
    const judges = new Set<string>();
    return {
      add(testCase, line) {
        const metrics = METRIC_LISTS.flatMap((key) => listOf(get(testCase, key)));
        for (const metric of metrics) judges.add(textOf(get(metric, 'evaluationModel')));
        const scores = metrics.map(
          (metric) => [textOf(get(metric, 'name') ?? get(metric, 'metric')), numberOf(get(metric, 'score'))] as const,
        );
        // A test's name is often only its position.
        const item = textOf(
          testCase.input ?? testCase.scenario ?? get(listOf(testCase.turns)[0], 'content') ?? testCase.name,
        );
        const variant = digestOf(textOf([testCase.expectedOutput, testCase.context]));
        const errored = metrics.some((metric) => get(metric, 'error'));
        const { text, response } = exchangeOf(messagesOf(testCase.turns));
        run.add(
          {
            item,
            variant,
            text: text || item,
            response: response ?? textOf(testCase.actualOutput),
            reference: textOf(testCase.expectedOutput ?? testCase.expectedOutcome),
            errored,
            scores: [...scores, ['success', numberOf(get(testCase, 'success'))]],
          },
          line,
        );
      },
      finish: () => run.finish({ format: 'deepeval', label: 'DeepEval', judges: [...judges].filter(Boolean) }),
    };
  },
};
