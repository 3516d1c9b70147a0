import type { Draw } from './report';

export const ANALYSIS_NAMES = [
  'score',
  'compare',
  'rank',
  'plan',
  'regress',
  'classifiers',
  'train',
  'effect',
  'combine',
] as const;
export type AnalysisName = (typeof ANALYSIS_NAMES)[number];

/** `report` stands for whichever analysis fits the files. */
export function isAnalysis(name: unknown): name is AnalysisName | 'report' {
  return name === 'report' || ANALYSIS_NAMES.some((known) => known === name);
}

/** The formats that the editor offers. */
export const EXPORTS = [
  { format: 'html', label: 'Web page…' },
  { format: 'svg', label: 'Picture (SVG)…' },
  { format: 'markdown', label: 'Markdown…' },
  { format: 'latex', label: 'LaTeX…' },
  { format: 'csv', label: 'CSV…' },
  { format: 'json', label: 'JSON…' },
];

/** All that a panel must remember to come back after a reload. */
export interface PanelRequest {
  analysis: AnalysisName | 'report';
  inputs: string[];
  options: Record<string, unknown>;
}

export interface Progress {
  type: 'progress';
  stage: string;
  fraction: number;
}

/** A report travels as deflated JSON. The extension host passes that on unread, and has few bytes to copy. */
export interface PackedReport {
  type: 'report';
  packed: Uint8Array;
}

export interface Failure {
  type: 'failure';
  /** `input` is a fault in the files or the options, and `fault` is one in Evalbars or the machine. */
  cause: 'input' | 'cancelled' | 'memory' | 'fault';
  message: string;
  /** What was learnt before it failed, so that the view can offer other columns. */
  columns?: string[];
  analysis?: AnalysisName;
}

export type ViewOutcome = Progress | PackedReport | Failure;

/** One row to label. It holds neither the model's name nor the judge's verdict. */
export interface Card extends Pick<Draw['rows'][number], 'item' | 'prompt' | 'answers' | 'reference'> {
  /** Sent back with the label, so that a label can only reach the row that was shown. */
  position: number;
  done: number;
  size: number;
  skipped: number;
  canUndo: boolean;
  /** Set when the row was labelled before, for another answer. */
  changed: boolean;
  scale: Draw['scale'];
}

/** With no card, labelling has ended or could not start. */
export type DeskState = { type: 'desk'; card?: Card; problem?: string; canUndo?: boolean };

/** For one design of `effect`: the options that it cannot do without, all that name its columns, and other designs' own. */
export interface DesignControls {
  needed: string[];
  roles: string[];
  foreign: string[];
  /** The values that it takes, for options whose choices are gathered from all the designs. */
  offered: Record<string, string[]>;
}

/** Deflated text, for the clipboard. */
export type ToCopy = { type: 'copyText'; packed: Uint8Array };

export type ToView<Catalogue> =
  | ToCopy
  | ViewOutcome
  | DeskState
  | { type: 'setup'; catalogue: Catalogue; designs: Record<string, DesignControls>; fromRecipe: boolean }
  | { type: 'start'; request: PanelRequest };

export type ToDesk =
  | { type: 'startLabelling'; size: number; resume?: boolean }
  | { type: 'label'; position: number; label: string }
  | { type: 'showDrawn'; position: number }
  | { type: 'undo' | 'pause' };

export type ToLeaderboard = ViewOutcome | { type: 'empty' };

export type FromLeaderboard = { type: 'ready' | 'open' | 'retry' };

export type ToHost =
  | ToDesk
  | { type: 'ready' | 'reset' | 'cancel' | 'showLog' | 'editMemoryLimit' }
  | { type: 'copy' | 'copyCommand' | 'saveRecipe' | 'editRecipe' }
  | { type: 'copied'; isCopied: boolean }
  | { type: 'export'; format: string }
  | { type: 'run'; analysis: PanelRequest['analysis']; options: PanelRequest['options'] }
  | { type: 'showRows'; notice: number }
  | { type: 'showItem'; path: string; line: number }
  | { type: 'pickFile'; option: string };

/** What each message must hold. A run is checked as a whole request, once it has its inputs. */
const FIELDS: Record<ToHost['type'], Record<string, 'string' | 'number' | 'boolean'>> = {
  ready: {},
  reset: {},
  cancel: {},
  showLog: {},
  editMemoryLimit: {},
  copy: {},
  copied: { isCopied: 'boolean' },
  copyCommand: {},
  saveRecipe: {},
  editRecipe: {},
  export: { format: 'string' },
  run: {},
  showRows: { notice: 'number' },
  showItem: { path: 'string', line: 'number' },
  pickFile: { option: 'string' },
  startLabelling: { size: 'number' },
  label: { position: 'number', label: 'string' },
  showDrawn: { position: 'number' },
  undo: {},
  pause: {},
};

export function isPanelRequest(value: unknown): value is PanelRequest {
  const { analysis, inputs, options } = (value ?? {}) as Partial<PanelRequest>;
  const hasInputs =
    Array.isArray(inputs) &&
    (inputs.length > 0 || analysis === 'plan') &&
    inputs.every((path) => typeof path === 'string');
  return isAnalysis(analysis) && hasInputs && typeof options === 'object' && options !== null;
}

export function isToHost(value: unknown): value is ToHost {
  const message = (value ?? {}) as Record<string, unknown>;
  const type = String(message.type) as ToHost['type'];
  return (
    Object.hasOwn(FIELDS, type) && Object.entries(FIELDS[type]).every(([name, kind]) => typeof message[name] === kind)
  );
}
