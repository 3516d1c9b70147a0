// "Estimate an Effect": plain questions that lead to a design and its columns.
import * as vscode from './vscode';
import type { ColumnSample } from '../analyses/detect';
import type { Design, Role } from '../analyses/effect/design';
import { deferred } from './load-deferred';
import { workOnce } from './workers';

const JUDGED = { label: 'A judge scored it, and people checked some rows', description: '' };

class Interview {
  readonly options: Record<string, unknown> = {};

  constructor(
    private readonly columns: ColumnSample[],
    private readonly roles: Design['roles'],
  ) {}

  private choices({ holds }: Role): vscode.QuickPickItem[] {
    const taken = Object.values(this.options).flat();
    const fits = ({ values, numeric }: ColumnSample) =>
      holds === 'arms' ? values.length === 2 : holds !== 'numbers' || numeric;
    return this.columns
      .filter(({ name }) => !taken.includes(name))
      .sort((a, b) => Number(fits(b)) - Number(fits(a)))
      .map(({ name, values }) => ({ label: name, description: values.slice(0, 4).join(', ') }));
  }

  /** False if the person left. */
  async ask(name: string): Promise<boolean> {
    const role = this.roles[name];
    const look = { title: role.prompt, ignoreFocusOut: true };
    if (deferred().CATALOGUE.effect.options[name].kind === 'columns') {
      const picked = await vscode.window.showQuickPick(this.choices(role), {
        ...look,
        canPickMany: true,
        placeHolder: 'Tick all that apply',
      });
      if (picked) this.options[name] = picked.length > 0 ? picked.map(({ label }) => label) : ['none'];
      return picked !== undefined;
    }
    const picked = await vscode.window.showQuickPick(
      [...this.choices(role), ...(role.unless?.includes('judge') ? [JUDGED] : [])],
      look,
    );
    if (picked === JUDGED) return (await this.ask('judge')) && this.ask('gold');
    if (picked) this.options[name] = picked.label;
    return picked !== undefined && (name !== 'source' || this.askTrusted(picked.label));
  }

  private async askTrusted(source: string): Promise<boolean> {
    const seen = this.columns.find(({ name }) => name === source)?.values ?? [];
    const look = { title: `Which value of "${source}" marks the rows that you trust?`, ignoreFocusOut: true };
    // Only the file's start was read, and it may hold one source alone.
    this.options.trusted = await (seen.length > 1
      ? vscode.window.showQuickPick(seen, look)
      : vscode.window.showInputBox(look));
    return this.options.trusted !== undefined;
  }
}

/** The options for `effect`, or undefined if the person left. */
export async function askAboutEffect(path: string): Promise<Record<string, unknown> | undefined> {
  const reading = workOnce<ColumnSample[]>({ type: 'sampleColumns', path }).catch(() => []);
  const designs = Object.entries<Design>(deferred().DESIGNS).map(([name, { label, question, roles }]) => ({
    label,
    detail: question,
    name,
    roles,
  }));
  const design = await vscode.window.showQuickPick(designs, {
    title: 'Which is true of your data?',
    matchOnDetail: true,
    ignoreFocusOut: true,
  });
  const columns = await reading;
  // With no columns to offer, the report says what is wrong with the file.
  if (!design || columns.length === 0) return design && { design: design.name };
  const interview = new Interview(columns, design.roles);
  for (const [name, { required, asked }] of Object.entries(design.roles))
    if ((required ?? asked) && !(await interview.ask(name))) return undefined;
  return { design: design.name, ...interview.options };
}
