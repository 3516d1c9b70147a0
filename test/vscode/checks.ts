export interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

/** `skipped` is a reason not to run it. It resolves to false if the check failed. */
export type Check = (name: string, body: () => Promise<void>, skipped?: string) => Promise<boolean>;

/** Runs named checks in turn and counts them. Vitest cannot run inside an extension host. */
export class Checks implements Tally {
  passed = 0;
  failed = 0;
  skipped = 0;

  async run(name: string, body: () => Promise<void>, skipped?: string): Promise<boolean> {
    if (skipped) {
      this.skipped++;
      console.log(`  skip  ${name}: ${skipped}`);
      return true;
    }
    const started = Date.now();
    try {
      await body();
      this.passed++;
      console.log(`  ok    ${name} (${((Date.now() - started) / 1000).toFixed(1)} s)`);
      return true;
    } catch (error) {
      this.failed++;
      console.log(`  FAIL  ${name}\n${error instanceof Error ? error.stack : String(error)}`);
      return false;
    }
  }
}

export function summary(...tallies: Tally[]): string {
  const total = (key: keyof Tally) => tallies.reduce((sum, tally) => sum + tally[key], 0);
  return `${total('skipped') ? `${total('skipped')} skipped, ` : ''}${total('passed')} passed, ${total('failed')} failed`;
}
