// Messages are written once, for the command line too. Here the flags that they name become the panel's controls.
import type { Options } from '../src/analyses/options';
import { capitalised } from '../src/report/numbers';
import type { Notice } from '../src/report/report';
import { plainButton, type Child } from './dom';

const FLAG = /(?<=^|[\s(])--([a-z][a-z\d]*(?:-[a-z\d]+)*)/;

/** A message whose flags are links, where they have a control to lead to. */
export function withControls(message: string, options: Options, reveal: (name: string) => void): Child[] {
  return message.split(FLAG).map((part, k) => {
    if (k % 2 === 0) return part;
    const name = part.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const option = Object.hasOwn(options, name) ? options[name] : undefined;
    if (!option?.panel) return `--${part}`;
    return plainButton({ class: 'link', title: `Go to this control (--${part})` }, option.label, () => reveal(name));
  });
}

/** A notice's message, in which the flags that make up its remedy give way to the button that applies them. */
export function withButton({ message, remedy }: Notice): string {
  const flags = Object.entries(remedy?.options ?? {}).map(([name, value]) => `--${name} ${String(value)}`);
  if (flags.length === 0) return message;
  const words = 'the button below';
  return message.replace(flags.join(' '), (_, at: number) =>
    /(^|\. )$/.test(message.slice(0, at)) ? capitalised(words) : words,
  );
}
