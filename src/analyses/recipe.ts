// A recipe is a saved request: an analysis, its files and its options, with paths taken from the recipe's own folder.
import { readFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { InputError } from '../report/input-error';
import { ANALYSIS_NAMES, isAnalysis, type AnalysisName, type PanelRequest } from '../report/protocol';
import { suggestion } from '../report/suggestion';
import { CATALOGUE } from './catalogue';
import { optionsOf, parseOptions, type Option } from './options';

const RECIPE_VERSION = 1;
const KEYS = ['$schema', 'formatVersion', 'analysis', 'inputs', 'options'];
const DECLARED = Object.values(CATALOGUE).flatMap(({ options }) => Object.entries(options));
const ofKind = (...kinds: Option['kind'][]) =>
  DECLARED.flatMap(([name, { kind }]) => (kinds.includes(kind) ? name : []));
/** Opening a recipe must never write a file, nor run code. */
const BARRED = ['budget', 'resume', 'dryRun', ...ofKind('output', 'code')];

type Request = PanelRequest & { analysis: AnalysisName };

function withPaths(request: PanelRequest, change: (path: string) => string): PanelRequest {
  const isPath = (name: string, value: unknown): value is string =>
    typeof value === 'string' && value !== 'none' && ofKind('file').includes(name);
  const options = Object.fromEntries(
    Object.entries(request.options).map(([name, value]) => [name, isPath(name, value) ? change(value) : value]),
  );
  return { ...request, inputs: request.inputs.map(change), options };
}

/** The options without those that write a file. */
export function readOnly(options: PanelRequest['options']): PanelRequest['options'] {
  return Object.fromEntries(Object.entries(options).filter(([name]) => !BARRED.includes(name)));
}

/** The request with only the options that its analysis has, as proper values, and with paths taken from `folder`. */
export function portable({ analysis, inputs, options }: Request, folder: string): PanelRequest {
  const declared = CATALOGUE[analysis].options;
  const own = parseOptions(declared, readOnly(optionsOf(declared, options)));
  return withPaths({ analysis, inputs, options: own }, (path) => relative(folder, path).replaceAll(sep, '/') || '.');
}

export function writeRecipe(request: Request, path: string): string {
  return `${JSON.stringify({ formatVersion: RECIPE_VERSION, ...portable(request, dirname(path)) }, null, 2)}\n`;
}

export function parseRecipe(text: string, path: string): PanelRequest {
  const refuse = (fault: string): never => {
    throw new InputError(`${path}: ${fault}`);
  };
  const isObject = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  let recipe: unknown;
  try {
    recipe = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    refuse(
      `this recipe is not valid JSON (${(error as Error).message.split('\n')[0]}). Correct it, or save it again from the report.`,
    );
  }
  if (!isObject(recipe)) return refuse('a recipe is a JSON object with "analysis", "inputs" and "options".');
  const { formatVersion = RECIPE_VERSION, analysis = 'report', inputs = [], options = {} } = recipe;
  if (formatVersion !== RECIPE_VERSION)
    refuse(`this recipe is in format ${JSON.stringify(formatVersion)}. Update Evalbars to open it.`);
  const stray = Object.keys(recipe).find((key) => !KEYS.includes(key));
  if (stray) refuse(`a recipe has no key "${stray}". Settings go under "options".`);
  if (!isAnalysis(analysis))
    return refuse(`there is no analysis "${String(analysis)}".${suggestion(String(analysis), ANALYSIS_NAMES)}`);
  if (
    !Array.isArray(inputs) ||
    !inputs.every((input) => typeof input === 'string') ||
    (inputs.length === 0 && analysis !== 'plan')
  )
    return refuse('"inputs" must list the result files, by their paths from the recipe.');
  if (!isObject(options)) return refuse('"options" must be an object, such as {"confidence": 0.9}.');
  const blank = Object.keys(options).find((name) => options[name] === null);
  if (blank) refuse(`"${blank}" is null. Give it a value, or take it out.`);
  const barred = BARRED.find((name) => name in options);
  if (barred)
    refuse(`a recipe writes no file and runs no code. Take out "${barred}", and give it when you run the recipe.`);
  try {
    if (analysis !== 'report') parseOptions(CATALOGUE[analysis].options, options);
  } catch (error) {
    refuse((error as Error).message);
  }
  // A bare "-" would be standard input.
  const from = (own: string) => (isAbsolute(own) ? own : join(dirname(path), own).replace(/^-$/, './-'));
  return withPaths({ analysis, inputs, options }, from);
}

export async function readRecipe(path: string): Promise<PanelRequest> {
  const text = await readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
    throw new InputError(
      `Cannot read ${path}: ${error.code === 'ENOENT' ? 'there is no such file' : error.code}. Check the path.`,
    );
  });
  return parseRecipe(text, path);
}

function optionSchema({ kind, help: description, choices, between, integer }: Option): object {
  const text = { type: 'string', ...(choices && { enum: choices.map(({ value }) => value) }) };
  const [above, below] = between ?? [];
  const bounds = { exclusiveMinimum: above, exclusiveMaximum: Number.isFinite(below) ? below : undefined };
  const listOf = (items: object) => ({ anyOf: [{ type: 'array', items }, items] });
  const shape = {
    number: { type: integer ? 'integer' : 'number', ...bounds },
    numbers: listOf({ type: 'number' }),
    range: { type: 'array', items: { type: 'number' }, minItems: 2, maxItems: 2 },
    switch: { type: 'boolean' },
    columns: listOf(text),
    choices: listOf(text),
    texts: listOf(text),
  }[kind as string];
  return { description, ...(shape ?? text) };
}

/** The JSON schema of recipes, for completion in editors. */
export function recipeSchema(): object {
  const ruleFor = (name: AnalysisName) => {
    const declared = Object.entries(CATALOGUE[name].options).filter(([option]) => !BARRED.includes(option));
    const properties = Object.fromEntries(declared.map(([option, declaration]) => [option, optionSchema(declaration)]));
    return {
      if: { properties: { analysis: { const: name } }, required: ['analysis'] },
      then: { properties: { options: { properties, additionalProperties: false } } },
    };
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Evalbars recipe',
    type: 'object',
    additionalProperties: false,
    properties: {
      $schema: { type: 'string' },
      formatVersion: { const: RECIPE_VERSION },
      analysis: {
        enum: ['report', ...ANALYSIS_NAMES],
        enumDescriptions: ['Whichever fits the files.', ...ANALYSIS_NAMES.map((name) => CATALOGUE[name].question)],
      },
      inputs: {
        description: 'Result files or folders, by their paths from this file.',
        type: 'array',
        items: { type: 'string' },
      },
      options: { description: "The command line's flags, in camelCase.", type: 'object' },
    },
    allOf: ANALYSIS_NAMES.map(ruleFor),
  };
}
