import * as vscode from './vscode';
import type { ToCopy } from '../report/protocol';
import { inflated } from '../worker/packing';

/** Deflated text of this many bytes passes through the editor's own clipboard in about 10 ms. */
const LONG = 100_000;
/** A page that is hidden or reloading never answers. */
const PATIENCE_MILLISECONDS = 5000;

/** Copies text. A long one would hold up the extension host, so the page is asked first, which can if it has the focus. */
export class Clipboard {
  private settle?: (isCopied: boolean) => void;

  constructor(private readonly post: (message: ToCopy) => void) {}

  async write(packed: Uint8Array): Promise<void> {
    if (packed.length > LONG && (await this.askPage(packed))) return;
    await vscode.env.clipboard.writeText(inflated(packed));
  }

  hear(isCopied: boolean): void {
    this.settle?.(isCopied);
  }

  private askPage(packed: Uint8Array): Promise<boolean> {
    return new Promise((resolve) => {
      this.settle = resolve;
      setTimeout(() => resolve(false), PATIENCE_MILLISECONDS);
      this.post({ type: 'copyText', packed });
    });
  }
}
