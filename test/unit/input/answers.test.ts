import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { digestOf } from '../../../src/input/long-cells';
import { readTable } from '../../../src/input/read';
import { assignVoteRoles } from '../../../src/input/votes/roles';
import { scratchBytes, scratchFolder } from '../../support/files';
import {
  INSPECT_HEADER,
  inspectSample,
  jsonLines,
  lmEvalSamples,
  parquet,
  promptfooRow,
  zip,
} from '../../support/logs';
import { brief, noticeCodes, scoreFiles } from '../../support/reports';

const json = JSON.stringify;
const ANSWER = ['text', 'response', 'reference'];
const BATTLE = ['prompt', 'response_a', 'response_b'];
const [user, assistant, system] = ['user', 'assistant', 'system'].map((role) => (content: unknown) => ({
  role,
  content,
}));

async function cellsOf(path: string, names = ANSWER): Promise<(string | undefined)[][]> {
  const { columns, rowCount } = await readTable(path);
  const chosen = names.map((name) => columns.find((column) => column.name === name));
  return Array.from({ length: rowCount }, (_, row) => chosen.map((column) => column?.text(row)));
}

const lmEval = (fields: object) => lmEvalSamples([1], fields);
const likelihoods = (...values: number[]) => values.map((value) => [[String(value), 'False']]);
const SHOTS = 'Q: What is a worked example?\nA: This is.\n\n'.repeat(5);
const inspectLog = (...samples: object[]) => json({ ...INSPECT_HEADER, samples });
const outputOf = (content: unknown) => ({ model: 'small', choices: [{ message: assistant(content), logprobs: {} }] });
const events = (...all: [string, object][]) =>
  jsonLines(all.map(([type, data], id) => ({ run_id: 'r', event_id: id, sample_id: 's', type, data })));
const section = (name: string, words: string) => `\n\n[The Start of ${name}]\n${words}\n[The End of ${name}]`;
const barred = (name: string, words: string) => `\n\n<|The Start of ${name}|>\n${words}\n<|The End of ${name}|>`;
const twoTurns = (speaker: string, first: string, second: string) =>
  `### User:\nWhy?\n\n### ${speaker}:\n${first}\n\n### User:\nSure?\n\n### ${speaker}:\n${second}\n`;
const talk = (seat: string, first: string, second: string) =>
  barred(`Assistant ${seat}'s Conversation with User`, twoTurns(`Assistant ${seat}`, first, second));
const mtBench = (user_prompt: string) =>
  jsonLines([{ question_id: 1, model: 'm', judge: ['j'], score: 7, turn: 1, judgment: '[[7]]', user_prompt }]);
const game = (a: string, b: string) => ({
  score: 'A>B',
  user_prompt: `<|User Prompt|>\nWhy?${barred("Assistant A's Answer", a)}${barred("Assistant B's Answer", b)}`,
});
const arenaHard = (...games: unknown[]) => jsonLines([{ question_id: 1, model: 'm', games }]);

test.each<[string, string | Uint8Array, ...string[][]]>([
  [
    'lm-eval: a generation, after few-shot examples',
    lmEval({
      doc: { body: 'There are three red apples.', question: 'How many?' },
      arguments: { gen_args_0: { arg_0: `${SHOTS}Q: There are three red apples.\nHow many?<|end|>`, arg_1: {} } },
      resps: [[' I count 3.']],
      filtered_resps: ['3'],
      target: 3,
    }),
    ['Q: There are three red apples.\nHow many?', 'I count 3.', '3'],
  ],
  [
    'lm-eval: the likeliest option, of those asked in context',
    lmEval({
      arguments: ['What is 0?', ''].flatMap((context) => [' none', ' one'].map((option) => [context, option])),
      resps: likelihoods(-9, -2, -1, -1),
      target: '0',
    }),
    ['What is 0?\nA) none\nB) one', 'one', 'none'],
  ],
  [
    'lm-eval: the likeliest context',
    lmEval({
      arguments: ['Ann', 'Bo'].map((name) => [SHOTS + name, ' won.']),
      resps: likelihoods(-3, -2),
      target: 'won.',
    }),
    ['What is 0?\nA) Ann won.\nB) Bo won.', 'Bo won.', ''],
  ],
  [
    'lm-eval: a lone likelihood is no answer',
    lmEval({ arguments: [['What is 0?', ' none']], resps: likelihoods(-1), target: 'none' }),
    ['What is 0?', '', 'none'],
  ],
  ['lm-eval: nor is a perplexity', lmEval({ arguments: [['Prose']], resps: [['-12.5']] }), ['Prose', '', '']],
  [
    'Inspect: messages, options and reasoning',
    inspectLog({
      ...inspectSample(1, 'C'),
      input: [
        system('Be brief.'),
        user([
          { type: 'text', text: 'Which?' },
          { type: 'image', image: 'data:' },
        ]),
      ],
      choices: ['cat', 'dog'],
      target: ['A', 'B'],
      output: outputOf([
        { type: 'reasoning', reasoning: 'Hmm' },
        { type: 'text', text: 'B' },
      ]),
    }),
    ['Which?\n\n(image)\n\nSystem: Be brief.\nA) cat\nB) dog', 'B', 'A\nB'],
  ],
  [
    'Inspect: the last run of a sample',
    inspectLog({ ...inspectSample(1, 'I'), output: outputOf('first') }, inspectSample(1, 'C')),
    ['Question 1', '', ''],
  ],
  [
    'Inspect: an archive, whose summaries are cut short',
    zip({
      'header.json': INSPECT_HEADER,
      'summaries.json': [1, 2].map((epoch) => ({ ...inspectSample(1, 'C', epoch), input: 'Que...' })),
      'samples/1_epoch_2.json': { ...inspectSample(1, 'C', 2), target: 't', output: outputOf('second') },
      'samples/1_epoch_1/sample.json': { ...inspectSample(1, 'C'), target: 't', output: { completion: 'first' } },
    }),
    ['Question 1', 'first', 't'],
    ['Question 1', 'second', 't'],
  ],
  [
    'promptfoo: JSON',
    jsonLines([
      {
        ...promptfooRow('q', 'p', 'pass'),
        prompt: { raw: json([user('Hi'), assistant('Hello'), user('Sum?')]) },
        response: { output: { sum: 4 }, tokenUsage: { total: 9 } },
        testCase: {
          vars: { sum: 4 },
          assert: [
            { type: 'llm-rubric', value: 'Is kind' },
            { type: 'equals', value: '{{ sum }}' },
          ],
        },
      },
    ]),
    ['User: Hi\n\nAssistant: Hello\n\nUser: Sum?', '{"sum":4}', '4'],
  ],
  [
    'promptfoo: CSV with verdicts in the cells',
    'n,[p] Say {{n}}\n1,"[PASS] (1.00) one\n---\nuno"\n2,"[FAIL] (0.00) Expected two\n---\ntoo"\n' +
      '3,"[FAIL] (0.00)\n\nfree\n---\ntree\n\nFail Reason: no"\n4,[ERROR] Timed out\n',
    ['Say 1', 'one\n---\nuno', ''],
    ['Say 2', 'too', ''],
    ['Say 3', 'free\n---\ntree', ''],
    ['Say 4', '', ''],
  ],
  ['promptfoo: CSV with a labelled prompt', 'q,[p] terse,Status,Score\nWhy?,So.,PASS,1\n', ['Why?', 'So.', '']],
  [
    'OpenAI evals: a match',
    events(['sampling', { prompt: 'Why?', sampled: ['So.'] }], ['match', { correct: false, expected: 'Thus.' }]),
    ['Why?', 'So.', 'Thus.'],
  ],
  [
    "OpenAI evals: not the grader's answer",
    events(
      ['sampling', { prompt: [user('Why?')], sampled: ['So.'] }],
      ['sampling', { prompt: 'Grade it', sampled: ['Y'] }],
      ['metrics', { choice: 'Y', score: 1 }],
    ),
    ['Why?', 'So.', ''],
  ],
  [
    'OpenAI evals: nor when only the grader was asked',
    events(['sampling', { prompt: 'Grade it', sampled: ['Y'] }], ['metrics', { choice: 'Y', score: 1 }]),
    ['Grade it', '', ''],
  ],
  [
    'AlpacaEval',
    json([{ instruction: 'Why?', output_1: 'base', output_2: 'own', preference: 2 }]),
    ['Why?', 'own', 'base'],
  ],
  [
    'MT-bench: one turn',
    mtBench(
      `Rate it.\n\n[Question]\nSort:\n\n[2, 1]${section('Reference Answer', '1 2')}${section("Assistant's Answer", '2 1')}`,
    ),
    ['Sort:\n\n[2, 1]', '2 1', '1 2'],
  ],
  [
    'MT-bench: the second turn',
    mtBench(barred('Reference Answer', twoTurns('Reference answer', 'Thus.', 'No.')) + talk('A', 'So.', 'Yes.')),
    ['User: Why?\n\nAssistant: So.\n\nUser: Sure?', 'Yes.', 'No.'],
  ],
  ['Arena-Hard', arenaHard(game('base', 'own'), game('own', 'base')), ['Why?', 'own', 'base']],
  ['Arena-Hard: the first game failed', arenaHard(null, game('own', 'base')), ['Why?', 'own', 'base']],
  [
    'DeepEval',
    json({
      testCases: [{ input: 'Why?', actualOutput: 'So.', expectedOutput: 'Thus.', success: true, metricsData: [] }],
      conversationalTestCases: [
        { scenario: 's', turns: [user('Hi'), assistant('Bye')], success: false, metricsData: [] },
      ],
    }),
    ['Why?', 'So.', 'Thus.'],
    ['Hi', 'Bye', ''],
  ],
  [
    'lighteval: an older layout',
    parquet({ example: ['Why?'], full_prompt: ['x'], metrics: [{ em: 0 }], predictions: [['So.']], gold: [['Thus.']] }),
    ['Why?', 'So.', 'Thus.'],
  ],
])('%s', async (_, content, ...expected) => {
  expect(await cellsOf(scratchBytes('log', content))).toEqual(expected);
});

test("lighteval's responses are read from among their tokens", async () => {
  const field = (name: string, type: 'BYTE_ARRAY' | 'DOUBLE') =>
    ({ name, type, converted_type: type === 'DOUBLE' ? undefined : 'UTF8', repetition_type: 'REQUIRED' }) as const;
  const group = (name: string, num_children: number) => ({ name, num_children, repetition_type: 'REQUIRED' }) as const;
  const list = (name: string, type: 'BYTE_ARRAY' | 'DOUBLE') =>
    [
      { ...group(name, 1), converted_type: 'LIST' },
      { ...group('list', 1), repetition_type: 'REPEATED' },
      field('element', type),
    ] as const;
  const content = parquet(
    {
      doc: ['Why?', 'Who?'].map((query) => ({ query, choices: ['x', 'z'], gold_index: 0 })),
      model_response: [
        { input_tokens: [1, 2], text: ['So.'], logprobs: [] },
        { input_tokens: [3], text: [], logprobs: [-2, -1] },
      ],
      metric: [{ em: 1 }, { em: 0 }],
    },
    [
      { name: 'root', num_children: 3 },
      ...[
        group('doc', 3),
        field('query', 'BYTE_ARRAY'),
        ...list('choices', 'BYTE_ARRAY'),
        field('gold_index', 'DOUBLE'),
      ],
      ...[
        group('model_response', 3),
        ...list('input_tokens', 'DOUBLE'),
        ...list('text', 'BYTE_ARRAY'),
        ...list('logprobs', 'DOUBLE'),
      ],
      ...[group('metric', 1), field('em', 'DOUBLE')],
    ],
  );
  expect(await cellsOf(scratchBytes('details.parquet', content))).toEqual([
    ['Why?', 'So.', 'x'],
    ['Who?\nA) x\nB) z', 'z', 'x'],
  ]);
});

test("HELM's texts come from the requests beside its scores", async () => {
  const stats = [{ name: { name: 'exact_match', split: 'test' }, mean: 0 }];
  const state = (id: string, rest: object) => ({
    instance: { id, input: { text: 'Which?' }, references: [{ output: { text: 'cat' }, tags: ['correct'] }] },
    result: { completions: [{ text: ' B' }] },
    ...rest,
  });
  const folder = scratchFolder({
    'per_instance_stats.json': json(
      ['a', 'b', 'c'].map((instance_id) => ({ instance_id, train_trial_index: 0, stats })),
    ),
    'scenario_state.json': json({
      adapter_spec: { stop_sequences: ['x'] },
      request_states: [state('b', { reference_index: 0 }), state('a', { output_mapping: { A: 'cat', B: 'dog' } })],
    }),
  });
  expect(await cellsOf(join(folder, 'per_instance_stats.json'))).toEqual([
    ['Which?\nA. cat\nB. dog', 'B. dog', 'A. cat'],
    ['Which?', '', 'cat'],
    ['', '', ''],
  ]);
});

test('a damaged sample in an archive costs only its answer', async () => {
  const members = { 'header.json': INSPECT_HEADER, 'summaries.json': [inspectSample(1, 'C')] };
  const report = await scoreFiles(scratchBytes('log.eval', zip({ ...members, 'samples/1_epoch_1.json': '{"id": ' })));
  expect(brief(report)).toEqual(['vendor/small match 1/1']);
  expect(noticeCodes(report)).toContain('unread-answers');
});

const LONG = 'word '.repeat(3000).trim();

test.each([
  ['Inspect', inspectLog({ ...inspectSample(1, 'C'), input: `${LONG}?`, output: outputOf(LONG) })],
  ['OpenAI evals', events(['sampling', { prompt: `${LONG}?`, sampled: [LONG] }], ['match', { correct: true }])],
])('texts that wait for the end of a log of %s can be had whole', async (_, content) => {
  const wanted = new Map([`${LONG}?`, LONG].map((text) => [digestOf(text), '']));
  const path = scratchBytes('log', content);
  await readTable(path, { wanted });
  expect([...wanted.values()]).toEqual([`${LONG}?`, LONG]);
  expect((await cellsOf(path))[0].slice(0, 2).map((cell) => cell?.slice(-16))).toEqual([...wanted.keys()]);
});

test('answers that are numbers are no scores, and metrics of the same names stay apart', async () => {
  const path = scratchBytes('m/samples_qa.jsonl', lmEvalSamples([1, 0], { resps: [['7']], target: 8, response: 0.25 }));
  expect(await cellsOf(path, ['response', 'reference'])).toEqual([
    ['7', '8'],
    ['7', '8'],
  ]);
  expect((await readTable(path)).harness?.metrics).toEqual(['acc', 'score.response']);
});

describe('votes', () => {
  const conversation = (first: string, second: string) => [
    user('Why?'),
    assistant(first),
    user('Sure?'),
    assistant(second),
  ];
  const battle = {
    question_id: 1,
    model_a: 'x',
    model_b: 'y',
    winner: 'model_a',
    conversation_a: conversation('a1', 'a2'),
    conversation_b: conversation('b1', 'b2'),
  };
  const BOTH_TURNS = ['Turn 1: Why?\n\nTurn 2: Sure?', 'Turn 1: a1\n\nTurn 2: a2', 'Turn 1: b1\n\nTurn 2: b2'];

  test('a battle shows the turns that were voted on, and keeps fields of its own', async () => {
    const path = scratchBytes('votes.jsonl', jsonLines([battle, { ...battle, turn: 1 }, { ...battle, prompt: 'own' }]));
    expect(await cellsOf(path, BATTLE)).toEqual([BOTH_TURNS, ['Why?', 'a1', 'b1'], BOTH_TURNS.with(0, 'own')]);
    const { item, prompt, lengths } = assignVoteRoles(await readTable(path), {});
    expect([item?.name, prompt, lengths.map(({ name }) => name)]).toEqual(['question_id', undefined, BATTLE.slice(1)]);
  });

  test("MT-bench's pairs follow the seats", async () => {
    const pair = { question_id: 1, model_1: 'x', model_2: 'y', g1_winner: 'tie', g2_winner: 'tie' };
    const prompts = [
      `[User Question]\nWhy?${section("Assistant A's Answer", 'a1')}${section("Assistant B's Answer", 'b1')}`,
      talk('A', 'a1', 'a2') + talk('B', 'b1', 'b2'),
    ];
    const path = scratchBytes('pair.jsonl', jsonLines(prompts.map((g1_user_prompt) => ({ ...pair, g1_user_prompt }))));
    expect(await cellsOf(path, ['model_a', ...BATTLE])).toEqual([
      ['x', 'Why?', 'a1', 'b1'],
      ['x', ...BOTH_TURNS],
    ]);
  });
});
