// People paste this log into bug reports, so it holds nothing from their rows. That rules out the values of options
// and the text of notices and errors, which quote cells and name models.
import * as vscode from './vscode';
import { counted } from '../report/numbers';
import type { PanelRequest } from '../report/protocol';
import type { Brief, Failed, Reported } from '../worker/protocol';

const MOST_PATHS = 5;
const ENDS: Record<Failed['cause'], string> = {
  input: 'refused its files or options, for the reason that was shown',
  cancelled: 'was cancelled',
  memory: 'ran out of memory',
  fault: 'failed',
};

let channel: vscode.LogOutputChannel | undefined;
let runs = 0;

/** Made on first use, which keeps it out of activation. */
export function log(): vscode.LogOutputChannel {
  return (channel ??= vscode.window.createOutputChannel('Evalbars', { log: true }));
}

export function registerLog({ subscriptions }: vscode.ExtensionContext): void {
  subscriptions.push(
    vscode.commands.registerCommand('evalbars.showLog', () => log().show()),
    { dispose: () => channel?.dispose() },
  );
}

export function logFailure(subject: string, { cause, trace }: Failed): void {
  const level = cause === 'input' || cause === 'cancelled' ? 'info' : 'error';
  log()[level](`${subject} ${ENDS[cause]}.${trace ? ` ${trace}` : ''}`);
}

function listed(title: string, names: string[]): string {
  return names.length > 0 ? ` ${title}: ${[...new Set(names)].join(', ')}.` : '';
}

function describe({ analysis, counts, inputs, methods, notices }: Brief): string {
  const [formats, ids, codes] = [
    inputs.map(({ format }) => format),
    methods.map(({ id }) => id),
    notices.map(({ code }) => code),
  ];
  const size = `${counted(counts.rows, 'row')} and ${counted(counts.labels, 'label')}`;
  return `${analysis} of ${size}.${listed('Formats', formats)}${listed('Methods', ids)}${listed('Notices', codes)}`;
}

/** Notes that a run has begun. Call the result when it ends. */
export function logRun({ analysis, inputs, options }: PanelRequest): (outcome: Reported | Failed) => void {
  const [subject, started] = [`Run ${++runs}`, Date.now()];
  const paths = inputs.length > MOST_PATHS ? [...inputs.slice(0, MOST_PATHS), '…'] : inputs;
  const given = Object.keys(options).filter((name) => options[name] !== undefined);
  log().info(`${subject}: ${analysis}.${listed('Files', paths)}${listed('Options', given)}`);
  return (outcome) =>
    outcome.type === 'failure'
      ? logFailure(subject, outcome)
      : log().info(`${subject} took ${Date.now() - started} ms: ${describe(outcome.brief)}`);
}
