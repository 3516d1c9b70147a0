// The editor's speed, in a real VS Code that Chromium drives. Alone: npm run build && npx tsx test/bench/editor.ts
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { build } from 'esbuild';
import type { Frame } from 'playwright-core';
import { ROOT, runScript } from '../../scripts/project';
import { median, sum } from '../../src/numeric/moments';
import { eventually, OPEN, start, type Workbench } from '../vscode/driver';
import { judgedCsv, millionRowsCsv, summariesCsv } from '../vscode/fixtures';
import type { HostState } from '../vscode/host/probe';
import { checked, scratch } from './measure';

export interface Figure {
  name: string;
  value: number;
  unit: string;
  limit: number;
}

const [FOLDERS, FILES, RESULTS] = [500, 100, 10];
const OTHER_FILES = [
  ['csv', 'date,price\n2024-01-01,3\n'],
  ['json', '{"name": "settings"}'],
  ['ts', 'export {};'],
  ['md', '# Notes'],
];
/** VS Code's own extensions start in this time, and are not ours to measure. */
const START_UP_MILLISECONDS = 6000;

/**
 * Runs in every frame. `painted(test)` resolves to the time of the first frame that is drawn once the test holds, or to
 * NaN if it is slow to. It polls, since a webview's document is replaced after this has run.
 */
const CLOCKS = `
  addEventListener('mouseup', () => (window.clickedAt = Date.now()), true);
  window.painted = async (test) => {
    for (const end = Date.now() + 30000; !test(); await new Promise((wake) => setTimeout(wake, 4)))
      if (Date.now() > end) return NaN;
    await new Promise((wake) => requestAnimationFrame(() => setTimeout(wake)));
    return Date.now();
  };
  if (window !== top && parent !== top) window.tableAt = painted(() => document.querySelector('tr[data-model]'));`;

const milliseconds = (name: string, value: number, limit: number): Figure => ({ name, value, unit: 'ms', limit });

async function repeated(times: number, measure: (k: number) => Promise<number>): Promise<number> {
  const values = [];
  for (let k = 0; k < times; k++) values.push(await measure(k));
  return median(values);
}

function writeWorkspace(folder: string): void {
  for (let d = 0; d < FOLDERS; d++) {
    const part = join(folder, 'archive', `part-${d}`);
    mkdirSync(part, { recursive: true });
    for (let f = 0; f < FILES; f++) {
      const [ending, text] = f < RESULTS ? ['csv', 'item,model,score\n1,a,1\n'] : OTHER_FILES[f % 4];
      writeFileSync(join(part, `${f}.${ending}`), text);
    }
  }
  writeFileSync(join(folder, 'plain.json'), '{}');
  writeFileSync(join(folder, 'small.csv'), judgedCsv({ models: 20, items: 500, labelled: 0.1 }));
  writeFileSync(join(folder, 'million.csv'), millionRowsCsv());
  writeFileSync(join(folder, 'long.csv'), judgedCsv({ models: 1000, items: 20, labelled: 0.5 }));
  writeFileSync(join(folder, 'tasks.csv'), summariesCsv(60_000));
  const recipe = { analysis: 'combine', inputs: ['tasks.csv'], options: { method: 'classical' } };
  writeFileSync(join(folder, 'tasks.evalbars.json'), JSON.stringify(recipe));
}

class Bench {
  constructor(
    private readonly code: Workbench,
    private readonly folder: string,
    private readonly probe: string,
  ) {}

  host(): Promise<HostState> {
    return json(connect(this.probe)) as Promise<HostState>;
  }

  /** Since the host was last asked. */
  async waits(during: string): Promise<Figure[]> {
    const { stall, work } = await this.host();
    return [
      milliseconds(`Longest wait of the host, ${during}`, stall, 100),
      milliseconds(`Longest computation of the host, ${during}`, work, 100),
    ];
  }

  /** From the click on the menu's item to the painted table. Looking for the table any sooner would slow it. */
  async open(): Promise<number> {
    const { code } = this;
    await code.closeEditors();
    await setTimeout(500);
    await code.contextMenu('small.csv', OPEN);
    await setTimeout(1500);
    const view = await code.webview('tr[data-model]');
    return (await view.evaluate<number>('tableAt')) - (await code.page.evaluate<number>('clickedAt'));
  }

  /** The time that VS Code itself gives for loading and activating. Its list draws only the rows that fit. */
  private async activation(): Promise<number> {
    const { code } = this;
    const row = code.page.locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'Evalbars' });
    const size = code.page.viewportSize()!;
    await code.page.setViewportSize({ ...size, height: 2400 });
    const text = await eventually(async () => {
      await code.command('Developer: Show Running Extensions');
      return row.locator('.activation-time').innerText({ timeout: 5000 });
    });
    await code.page.setViewportSize(size);
    return Number(/(\d+)ms/.exec(text)?.[1]);
  }

  /** Activation and the first report of each new window, then later reports. */
  async starts(): Promise<Figure[]> {
    const { code } = this;
    const firsts: number[] = [];
    const activation = await repeated(3, async () => {
      await code.closeEditors();
      // Reloading the page would bring the last report back, and activate us among VS Code's own extensions.
      await code.reload();
      await code.explorerItem('small.csv').waitFor();
      await eventually(() => this.host());
      await setTimeout(START_UP_MILLISECONDS);
      firsts.push(await this.open());
      return this.activation();
    });
    return [
      milliseconds('Activation', activation, 50),
      milliseconds("Right-click to table, 10,000 rows, a window's first report", median(firsts), 1000),
      milliseconds('Right-click to table, 10,000 rows, later reports', await repeated(5, () => this.open()), 1000),
    ];
  }

  /** The first JSON file that a window opens, as a recipe is, loads VS Code's own JSON support into the host. */
  async loadJsonSupport(): Promise<void> {
    await this.code.explorerItem('plain.json').click();
    await setTimeout(START_UP_MILLISECONDS);
    await this.code.closeEditors();
  }

  /** Picks a value as a click does, and times it to the frame that shows the text. */
  change(view: Frame, option: string, value: string, shows: string): Promise<number> {
    return view.evaluate<number>(`(async () => {
      document.querySelector('[data-option=${option}]').click();
      await new Promise((wake) => setTimeout(wake, 300));
      const done = painted(() => document.querySelector('.content').textContent.includes('${shows}'));
      const started = Date.now();
      document.querySelector('[data-option=${option}] [value="${value}"]').click();
      return (await done) - started;
    })()`);
  }

  async millionRows(): Promise<Figure[]> {
    const view = await this.code.report('million.csv');
    const time = await repeated(9, async (k) => {
      const percent = [90, 99, 95][k % 3];
      return this.change(view, 'confidence', String(percent / 100), `${percent}% interval`);
    });
    // Another method needs new means. The default one is timed, as it also pools the bias.
    const refit = await repeated(5, async () => {
      await this.change(view, 'method', 'ppi', 'judge in full');
      return this.change(view, 'method', 'auto', 'bias pooled');
    });
    return [
      milliseconds('A change of confidence, a million rows', time, 200),
      milliseconds('A change of method, a million rows', refit, 200),
      ...(await this.waits('a million rows')),
    ];
  }

  /** A hundred pixels a frame from top to bottom, with the pointer over the rows. */
  async scrolling(view: Frame): Promise<Figure[]> {
    await view.locator('tr[data-model]').nth(5).hover();
    await setTimeout(1000);
    const frames = await view.evaluate<number[]>(`(async () => {
      const [table, times] = [document.querySelector('.scroller.long'), []];
      while (table.scrollTop + table.clientHeight < table.scrollHeight - 1) {
        table.scrollTop += 100;
        times.push(await new Promise(requestAnimationFrame));
      }
      return times.slice(1).map((time, k) => time - times[k]).sort((a, b) => a - b);
    })()`);
    return [
      milliseconds('Scrolling 1,000 lines, median frame', median(frames), 17),
      milliseconds('Scrolling 1,000 lines, 95th percentile frame', frames[Math.floor(0.95 * frames.length)], 34),
    ];
  }

  async largeReport(): Promise<Figure[]> {
    const { code } = this;
    await code.closeEditors();
    await this.host();
    await code.report('tasks.evalbars.json');
    await code.command('Evalbars: Copy Report as Markdown');
    await code.page.locator('.part.statusbar').getByText('Copied the report').waitFor();
    await code.clipboardHolds(/Of 60,000 estimates/);
    await code.command('Evalbars: Export Report…');
    await code.pick('JSON…');
    const path = join(this.folder, 'tasks.combine.json');
    await code.saveAsSuggested(path);
    await code.page.locator('.part.statusbar').getByText('Saved tasks.combine.json').waitFor();
    const size = `${(statSync(path).size / 1e6).toFixed(0)} MB`;
    return this.waits(`showing, copying and exporting a ${size} report`);
  }

  /** What the host has gained, and all that its workers still hold. */
  async leftOver(before: HostState): Promise<Figure> {
    await this.code.closeEditors();
    await setTimeout(1000);
    const resident = (id: number) => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, 'utf8'))?.[1]);
    const workers = (sum(this.code.processes('supervisor.js').map(resident)) * 1024) / 1e6;
    const value = workers + (await this.host()).megabytes - before.megabytes;
    return { name: 'Memory kept after closing those reports', value, unit: 'MB', limit: 5 };
  }

  async listing(): Promise<Figure[]> {
    await this.host();
    await this.code.openSidePanel();
    // The archive's results, and the few tables beside it.
    await this.code.page.getByText(/of 5,00\d files/).waitFor({ timeout: 600_000 });
    return this.waits('listing 50,000 files');
  }
}

/** Times are medians, and the host's waits are the longest seen. It needs a build, and Linux. */
export async function measureEditor(home: string, onFigure?: (figure: Figure) => void): Promise<Figure[]> {
  const [folder, testsPath, probe] = ['workspace', 'probe.js', 'probe.sock'].map((name) => join(home, name));
  writeWorkspace(folder);
  const entryPoints = [join(ROOT, 'test/vscode/host/probe.ts')];
  await build({ entryPoints, outfile: testsPath, bundle: true, platform: 'node' });
  const viewport = { width: 1440, height: 900 };
  const code = await start({ folder, devPath: ROOT, testsPath, viewport, env: { EVALBARS_PROBE: probe } });
  try {
    await code.page.addInitScript(CLOCKS);
    const bench = new Bench(code, folder, probe);
    const figures: Figure[] = [];
    const note = (found: Figure[]) => found.forEach((own) => figures.push(own) && onFigure?.(own));
    note(await bench.starts());
    await bench.loadJsonSupport();
    const before = await bench.host();
    note(await bench.millionRows());
    await code.closeEditors();
    note(await bench.scrolling(await code.report('long.csv')));
    note(await bench.largeReport());
    note([await bench.leftOver(before)]);
    note(await bench.listing());
    return figures;
  } finally {
    await code.stop();
  }
}

if (process.argv[1] === join(ROOT, 'test/bench/editor.ts')) {
  runScript(async () => {
    await measureEditor(scratch, ({ name, value, unit, limit }) =>
      console.log(`${name}: ${checked(value, unit, limit)}`),
    );
  });
}
