import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { chromium, type Browser, type Frame, type Page } from 'playwright-core';
import { startServer, type Server, type ServerOptions } from '../../scripts/server';
import { findChromium } from './chromium';

export const OPEN = 'Open Evaluation Report';
/** `id` is the name that every release knows, and `kind` is how a webview learns of it. */
export const THEMES = [
  { label: 'light', id: 'Default Light Modern', kind: 'vscode-light' },
  { label: 'dark', id: 'Default Dark Modern', kind: 'vscode-dark' },
  { label: 'contrast-dark', id: 'Default High Contrast', kind: 'vscode-high-contrast' },
  { label: 'contrast-light', id: 'Default High Contrast Light', kind: 'vscode-high-contrast-light' },
];
const PATIENCE = 90_000;
/** What the server logs about native modules that it runs well without. */
const NOISE =
  /bindings file|Release\/watchdog|Ignoring fetching|Service Worker|a socket|connection token|workbench contribution|grace time|AccountPolicyGate|provider .github./;

/** Give `vsix` to drive an installed extension, or `devPath` and `testsPath` to run a suite in the extension host. */
export interface StartOptions extends Omit<ServerOptions, 'flags'> {
  folder: string;
  devPath?: string;
  testsPath?: string;
  /** Opens the folder untrusted, in Restricted Mode. */
  restricted?: boolean;
  viewport?: { width: number; height: number };
  deviceScaleFactor?: number;
  onLog?: (line: string) => void;
}

/** Repeats a step until it stops throwing. The workbench appears well before its extensions do. */
export async function eventually<T>(step: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE;
  for (;;) {
    try {
      return await step();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((wake) => setTimeout(wake, 200));
    }
  }
}

/** A real VS Code, open in Chromium. */
export class Workbench {
  constructor(
    readonly page: Page,
    /** Settles when an in-host suite ends. */
    readonly exitCode: Promise<number>,
    readonly stop: () => Promise<void>,
    readonly server: Server,
  ) {}

  /** Runs a command by its exact label in the palette. */
  command(title: string): Promise<void> {
    return this.pick(title, '>');
  }

  /** Resolves once the webview has taken it on. */
  async theme({ id, kind }: (typeof THEMES)[number], view: Frame): Promise<void> {
    this.server.configure({ 'workbench.colorTheme': id });
    await view.locator(`body[data-vscode-theme-kind=${kind}]`).waitFor();
  }

  async reload(): Promise<void> {
    await Promise.all([this.page.waitForEvent('load'), this.command('Developer: Reload Window')]);
  }

  async openFolder(folder: string): Promise<void> {
    await this.page.goto(this.server.address(folder));
    await this.page.locator('.monaco-workbench .part.statusbar').waitFor();
  }

  clipboardHolds(text: RegExp): Promise<void> {
    return eventually(async () => assert.match(await this.page.evaluate('navigator.clipboard.readText()'), text));
  }

  /** Accepts the save dialog, which must have suggested this path. */
  async saveAsSuggested(path: string): Promise<void> {
    const input = this.page.locator('.quick-input-widget input');
    await eventually(async () => assert.equal(await input.inputValue(), path));
    await eventually(async () => {
      if (await input.isVisible()) await input.press('Enter');
      assert.ok(existsSync(path));
    });
  }

  /** Answers the open dialog. It writes its own folder over a path that is typed before it has listed that. */
  async chooseToOpen(path: string): Promise<void> {
    const dialog = this.page.locator('.quick-input-widget');
    await dialog.waitFor();
    await eventually(async () => {
      if (!(await dialog.isVisible())) return;
      await dialog.locator('input').fill(path, { timeout: 2000 });
      await dialog.getByRole('button', { name: 'OK' }).click({ timeout: 2000 });
      await dialog.waitFor({ state: 'hidden', timeout: 2000 });
    });
  }

  async closeEditors(): Promise<void> {
    const tab = this.page.locator('.tabs-container .tab');
    for (let open = await tab.count(); open > 0; open--) {
      await tab.last().click({ button: 'middle' });
      await tab.nth(open - 1).waitFor({ state: 'detached' });
    }
  }

  /** Opens a file from the Explorer, and resolves to its panel once that shows a report or a failure. */
  async report(file: string): Promise<Frame> {
    await this.contextMenu(file, OPEN);
    return this.webview('.content[aria-busy=false]');
  }

  /** The ids of the processes of this VS Code whose command line holds the text. */
  processes(text: string): number[] {
    const isOurs = (id: string) => {
      try {
        const [, , group] = readFileSync(`/proc/${id}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
        return Number(group) === this.server.group && readFileSync(`/proc/${id}/cmdline`, 'utf8').includes(text);
      } catch {
        // It has ended, or is no process.
        return false;
      }
    };
    return readdirSync('/proc').filter(isOurs).map(Number);
  }

  /** Right-clicks a file in the Explorer. An open menu gains no late items, so it is reopened until it has this one. */
  contextMenu(file: string, item: string): Promise<void> {
    const entry = this.page.getByRole('menuitem', { name: item });
    return eventually(async () => {
      await this.page.keyboard.press('Escape');
      // A file that is written while the window starts is missed by its watcher.
      await this.explorerItem(file)
        .waitFor({ timeout: 3000 })
        .catch(() => this.command('Refresh Explorer'));
      await this.explorerItem(file).click({ button: 'right', timeout: 10_000 });
      await entry.hover({ timeout: 2000 });
      // A menu ignores clicks just after it opens.
      await this.page.waitForTimeout(300);
      await entry.click({ timeout: 2000 });
    });
  }

  /** Clicks the activity-bar item. */
  openSidePanel(): Promise<void> {
    return this.page.locator('.activitybar').getByRole('tab', { name: 'Evalbars' }).click();
  }

  resultFile(file: string) {
    return this.page.getByRole('tree', { name: 'Result Files' }).getByRole('treeitem').filter({ hasText: file });
  }

  explorerItem(file: string) {
    return this.page.locator('.explorer-folders-view').getByRole('treeitem', { name: file, exact: true });
  }

  /** The visible webview that shows something matching the selector. Each is two frames deep. */
  webview(selector: string): Promise<Frame> {
    return eventually(async () => {
      for (const outer of await this.page.locator('iframe.webview.ready:visible').elementHandles()) {
        for (const frame of (await outer.contentFrame())?.childFrames() ?? []) {
          if (await frame.locator(selector).first().isVisible()) return frame;
        }
      }
      throw new Error(`No webview shows ${selector}`);
    });
  }

  /** Types afresh on each try, because the list does not refresh when a command registers late. */
  pick(text: string, prefix = ''): Promise<void> {
    const input = this.page.locator('.quick-input-widget input');
    const row = this.page.locator('.quick-input-list .label-name').getByText(text, { exact: true }).first();
    return eventually(async () => {
      if (prefix && !(await input.isVisible())) await this.page.keyboard.press('F1');
      await input.fill(prefix, { timeout: 2000 });
      await input.fill(prefix + text, { timeout: 2000 });
      await row.click({ timeout: 3000 });
    });
  }
}

/** Starts a VS Code server and opens a folder in it. */
export async function start(options: StartOptions): Promise<Workbench> {
  const { folder, devPath, testsPath, restricted, deviceScaleFactor, onLog } = options;
  const executablePath = findChromium();
  // Without the smoke test driver, the server ignores the paths of an in-host suite.
  const flags = ['--enable-smoke-test-driver', ...(restricted ? [] : ['--disable-workspace-trust'])];
  const server = await startServer({ settings: { 'workbench.colorTheme': THEMES[0].id }, ...options, flags });
  let browser: Browser | undefined;
  const stop = async () => {
    await browser?.close();
    server.stop();
  };
  try {
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
    const page = await browser.newPage({
      viewport: options.viewport ?? { width: 1280, height: 800 },
      deviceScaleFactor,
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    page.setDefaultTimeout(PATIENCE);
    let finish: (code: number) => void;
    const exitCode = new Promise<number>((resolve) => (finish = resolve));
    await page.exposeFunction('codeAutomationExit', (code: number) => finish(code));
    await page.exposeFunction('codeAutomationLog', (_level: string, parts: unknown[]) => {
      if (!NOISE.test(parts.join(' '))) onLog?.(parts.join(' '));
    });
    await page.goto(
      server.address(folder, {
        ...(devPath && { extensionDevelopmentPath: devPath }),
        ...(testsPath && { extensionTestsPath: testsPath }),
      }),
    );
    await page.locator('.monaco-workbench .part.statusbar').waitFor();
    return new Workbench(page, exitCode, stop, server);
  } catch (error) {
    await stop();
    throw error;
  }
}
