// What the extension host and its worker processes say to each other.
import type { Format } from '../report/formats';
import type { Failure, PackedReport, PanelRequest, Progress } from '../report/protocol';
import type { Report } from '../report/report';

export type Job =
  | { type: 'run'; request: PanelRequest }
  | { type: 'sampleColumns'; path: string }
  /** With a path the text is saved there, and without one it is the answer, deflated. */
  | { type: 'render'; packed: Uint8Array; format: Format; path?: string };

/** `overtake` says that the run in hand is out of date. */
export type ToSupervisor = Job | { type: 'overtake' };

/** The parts of a report that the host acts on. The rest can take seconds to unpack, so it passes through as bytes. */
export type Brief = Pick<
  Report,
  'analysis' | 'inputs' | 'labelFile' | 'labelLogs' | 'notices' | 'counts' | 'methods' | 'plan' | 'draw'
>;

export type Reported = PackedReport & { brief: Brief; keys: string[]; size: number };

/** `trace` is for the log, and holds no text from any file. */
export type Failed = Failure & { trace?: string };

export type Answer = Progress | Reported | Failed | { type: 'done'; value: unknown };

/** Look again at these files and folders, all of which lie in `root`. Excludes are globs relative to it. */
export interface ScanRequest {
  root: string;
  excludes: string[];
  paths: string[];
}

/** A file with no `kind` is no longer a result file. `idle` ends the answer to the last request in hand. */
export interface ScanUpdate {
  files: { path: string; kind?: string }[];
  idle: boolean;
}
