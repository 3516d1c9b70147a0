/** A fault in the user's files or options. Its message names the cause and the remedy, and needs no stack trace. */
export class InputError extends Error {
  override name = 'InputError';
}
