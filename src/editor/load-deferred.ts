import { createRequire } from 'node:module';
import type * as Deferred from './deferred';

export function deferred(): typeof Deferred {
  return createRequire(__filename)('./deferred.js') as typeof Deferred;
}
