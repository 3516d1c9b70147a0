import { CommanderError } from 'commander';
import { InputError } from '../report/input-error';
import { createProgram } from './program';

const BAD_INPUT = 2;
/** Not 1, which is kept for a gate that failed. */
const INTERNAL_FAULT = 70;

// A reader such as `head` may close the pipe before the report ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
    } else if (error instanceof InputError) {
      console.error(`error: ${error.message}`);
      process.exitCode = BAD_INPUT;
    } else {
      console.error('Evalbars failed through a fault of its own. Please report this:', error);
      process.exitCode = INTERNAL_FAULT;
    }
  });
