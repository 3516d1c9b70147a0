import { listNames } from '../report/numbers';
import type { Notices } from './notices';
import { flagOf } from './options';

/** For each option, what it is for if it has no part in this run, or else false. */
export type Purposes<Settings> = { [Name in keyof Settings]?: string | false };

/** An option that changes nothing must not seem to have been followed. */
export function noteUnused<Settings>(settings: Settings, purposes: Purposes<Settings>, notices: Notices): void {
  for (const [name, purpose] of Object.entries<string | false | undefined>(purposes)) {
    const given = [settings[name as keyof Settings] ?? []].flat();
    if (purpose && given.some((value) => value !== 'auto' && value !== 'none' && value !== false))
      notices.add('info', 'unused-options', `${flagOf(name)} was not used. It is for ${purpose}.`);
  }
}

/** The purposes of options that only some methods read, given those that ran. */
export function forMethods<Name extends string>(readers: Record<Name, string[]>, ran: string[]) {
  const purposeOf = (own: string[]) =>
    !own.some((id) => ran.includes(id)) && `the ${own.length > 1 ? 'methods' : 'method'} ${listNames(own)}`;
  const entries = Object.entries<string[]>(readers).map(([name, own]) => [name, purposeOf(own)]);
  return Object.fromEntries(entries) as Record<Name, string | false>;
}
