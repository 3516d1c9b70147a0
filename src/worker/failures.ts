import { InputError } from '../report/input-error';
import { grouped } from '../report/numbers';
import type { Failed } from './protocol';

/** An error's name and where it arose. Its message is left out, as that may quote a file. */
function traceOf(error: unknown): string {
  if (!(error instanceof Error)) return typeof error;
  const { name, message, stack = '' } = error;
  const frames = stack.slice(stack.indexOf(message) + message.length).split('\n');
  return [name, ...frames.filter((line) => line.startsWith('    at '))].join('\n');
}

export function failureOf(error: unknown): Failed {
  if (error instanceof InputError) return { type: 'failure', cause: 'input', message: error.message };
  if (error instanceof RangeError && error.message.includes('allocation failed')) return crashed('no more memory');
  const message = `Evalbars failed through a fault of its own: ${String(error)}`;
  return { type: 'failure', cause: 'fault', message, trace: traceOf(error) };
}

export function outOfMemory(megabytes: number): Failed {
  const message = `The analysis ran out of memory, at its limit of ${grouped(megabytes)} MB. Raise the limit, or give it fewer rows or columns.`;
  return { type: 'failure', cause: 'memory', message };
}

/** `how` is a few words, such as a signal's name or an exit code. */
export function crashed(how: string): Failed {
  const message = `The analysis stopped unexpectedly (${how}). If this happens again, the machine may be short of memory.`;
  return { type: 'failure', cause: 'fault', message, trace: `The worker ended: ${how}` };
}
