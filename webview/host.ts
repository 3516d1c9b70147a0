import type { PanelRequest, ToHost } from '../src/report/protocol';
import type { TabMemory } from './tab-options';

/** What the reader has done to the view. VS Code destroys a view that is hidden, and gives this back to the next. */
interface Memory {
  /** Folds that were opened or closed, by their titles. */
  opened: Record<string, boolean>;
  tabs: TabMemory;
  scroll: number;
  showsPooled?: boolean;
  allColumns?: boolean;
  /** The size of batch that was picked. */
  batch?: number;
}

const api = acquireVsCodeApi<Partial<PanelRequest> & { memory?: Memory }>();

export const memory: Memory = { opened: {}, tabs: { kept: {} }, scroll: 0, ...api.getState()?.memory };

export function send(message: ToHost): void {
  api.postMessage(message);
}

/** The request is what brings the panel back after a reload. */
export function remember(changes: Partial<Memory>, request?: PanelRequest): void {
  api.setState({ ...api.getState(), ...request, memory: Object.assign(memory, changes) });
}
