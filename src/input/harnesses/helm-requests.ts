// The prompts and answers of a HELM run, which are kept beside its scores in scenario_state.json.
import { dirname, join } from 'node:path';
import { stat } from 'node:fs/promises';
import { JsonScanner } from '../formats/json-scanner';
import { entriesOf, get, has, listOf, textOf } from '../json-values';
import { Source } from '../source';
import { HeldTexts } from './held-texts';
import { alternativesOf } from './messages';
import type { Texts } from './run-builder';

export function requestKey(id: unknown, trial: unknown, perturbation: unknown): string {
  return JSON.stringify([id, trial ?? 0, get(perturbation, 'name'), get(perturbation, 'seed')]);
}

function textsOf(state: unknown): Texts {
  const options = entriesOf(get(state, 'output_mapping')).map(([letter, option]) => ({
    names: [letter, textOf(option)],
    line: `${letter}. ${textOf(option)}`,
  }));
  const spelled = (answer: string) => options.find(({ names }) => names.includes(answer))?.line ?? answer;
  const correct = listOf(get(state, 'instance', 'references'))
    .filter((reference) => listOf(get(reference, 'tags')).includes('correct'))
    .map((reference) => spelled(textOf(get(reference, 'output', 'text'))));
  const [completion] = listOf(get(state, 'result', 'completions'));
  // Where each option is scored apart, a completion only echoes its prompt.
  const echoes = has(state, 'reference_index') || get(state, 'request', 'echo_prompt') === true;
  return {
    text: [textOf(get(state, 'instance', 'input', 'text')), ...options.map(({ line }) => line)].join('\n'),
    response: echoes ? '' : spelled(textOf(get(completion, 'text'))),
    reference: alternativesOf(correct),
  };
}

/** Holds what could be read, since scores get moved alone and need none of it. */
export async function readRequests(source: Source): Promise<HeldTexts> {
  const held = new HeldTexts(source);
  const sibling = join(dirname(source.path), 'scenario_state.json');
  const scanner = new JsonScanner(sibling, {
    route: (path) => (path.length === 2 ? 'whole' : path.every((key) => key === 'request_states') ? 'enter' : 'skip'),
    value(path, state) {
      if (path.length !== 2) return true;
      const [id, perturbation] = ['id', 'perturbation'].map((key) => get(state, 'instance', key));
      held.set(requestKey(id, get(state, 'train_trial_index'), perturbation), textsOf(state));
      return true;
    },
  });
  try {
    if (!source.options.sniff && (await stat(sibling)).isFile())
      await Source.use(sibling, {}, async (requests) => {
        for await (const text of requests.text()) scanner.push(text);
      });
  } catch {
    // The texts up to the fault are kept.
  }
  return held;
}
