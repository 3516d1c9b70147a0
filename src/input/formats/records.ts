import { battleFieldsOf, mayBeBattle } from '../harnesses/battles';
import { deepEval } from '../harnesses/deepeval';
import { helm } from '../harnesses/helm';
import { alpacaEval, arenaHard, mtBenchPair, mtBenchSingle } from '../harnesses/judged-benchmarks';
import { labelStudio } from '../harnesses/label-studio';
import { lighteval } from '../harnesses/lighteval';
import { lmEvalSamples } from '../harnesses/lm-eval';
import { openAiEvals } from '../harnesses/openai-evals';
import { promptfooJson } from '../harnesses/promptfoo';
import type { RecordFormat } from '../harnesses/run-builder';
import { flatten, textOf, type JsonObject } from '../json-values';
import { TableBuilder } from '../table-builder';
import { RecordShapes } from './record-shapes';

const HARNESSES = [
  lmEvalSamples,
  promptfooJson,
  openAiEvals,
  helm,
  alpacaEval,
  mtBenchSingle,
  mtBenchPair,
  arenaHard,
  deepEval,
  lighteval,
  labelStudio,
];

/** Records of no known harness: a column for each field. */
export const plainRecords: RecordFormat = {
  matches: () => true,
  collect(source, container) {
    const builder = new TableBuilder(source);
    const shapes = new RecordShapes((cells, line) => builder.addRow(cells, line));
    return {
      add(record, line) {
        const fields = flatten(record);
        if (container === 'jsonl' && !mayBeBattle(record))
          shapes.learn(record, fields, (name) => builder.positionOf(name));
        fields.push(...battleFieldsOf(record));
        builder.addRecord(
          fields.map((field) => [field[0], textOf(field[1])]),
          line,
        );
      },
      skim: (text, at, line) => shapes.read(text, at, line),
      finish: () => builder.finish(container),
    };
  },
};

/** The format that a list of records is in, going by its first. */
export function formatOf(record: JsonObject): RecordFormat {
  return HARNESSES.find(({ matches }) => matches(record)) ?? plainRecords;
}
