// Runs the built command on this script's arguments, and saves the code that V8 compiled for it.
import { dirname } from 'node:path';
import { startCommand } from '../src/cli/compiled';
import { CLI } from './project';

process.once('exit', startCommand(dirname(CLI)).save);
