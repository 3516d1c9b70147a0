import type { Desk } from '../analyses/labelling/desk';
import type { DeskState, PanelRequest, ToDesk } from '../report/protocol';
import type { Draw, Place } from '../report/report';
import type { Brief } from '../worker/protocol';
import { deferred } from './load-deferred';
import { rater } from './settings';

/** With any of these, a draw would wait for a whole plan. */
const TARGETS = { halfWidth: undefined, effect: undefined, labelCount: undefined, money: undefined, worth: undefined };

type Start = Extract<ToDesk, { type: 'startLabelling' }>;

/** The request that draws a batch for a report. A comparison wants the same items for all its models. */
export function drawRequest(
  { inputs, options }: PanelRequest,
  shown: Brief | undefined,
  { size, resume = false }: Start,
): PanelRequest {
  const compares = shown?.analysis === 'compare' || shown?.plan?.design === 'paired';
  const design = compares ? 'paired' : 'one-sample';
  return { analysis: 'plan', inputs, options: { ...options, ...TARGETS, design, budget: size, resume } };
}

interface Listener {
  post(state: DeskState): void;
  showRow(place: Place): void;
  /** Called when the person leaves the desk, or the batch is done. */
  leave(): void;
}

/** One panel's labelling. Steps are taken one at a time, and a step that fails leaves the same row on show. */
export class Labelling {
  /** While this is set, the report stays as it was. */
  active = false;
  private desk?: Desk;
  private steps = Promise.resolve();

  constructor(private readonly listener: Listener) {}

  start(draw: Draw): void {
    this.desk = new (deferred().Desk)(draw, rater());
    this.active = true;
    this.refresh();
  }

  refresh(): void {
    if (this.active) this.step(() => Promise.resolve());
  }

  receive(message: ToDesk): void {
    if (message.type === 'label') this.step((desk) => desk.answer(message.position, message.label));
    else if (message.type === 'undo') this.step((desk) => desk.undo());
    else if (message.type === 'pause') this.steps = this.steps.then(() => this.end());
    else if (message.type === 'showDrawn') {
      const place = this.desk?.placeOf(message.position);
      if (place) this.listener.showRow(place);
    }
  }

  private end(state: Omit<DeskState, 'type'> = {}): void {
    this.active = false;
    this.listener.post({ type: 'desk', ...state });
    this.listener.leave();
  }

  private step(act: (desk: Desk) => Promise<void>): void {
    const { desk } = this;
    if (!desk) return;
    this.steps = this.steps.then(async () => {
      const problem = await act(desk).then(undefined, (error: Error) => `That was not saved. ${error.message}`);
      try {
        const card = await desk.card();
        this.active = card !== undefined;
        if (card) this.listener.post({ type: 'desk', card, ...(problem && { problem }) });
        else this.end({ canUndo: desk.canUndo(), ...(problem && { problem }) });
      } catch (error) {
        this.end({ problem: problem ?? (error as Error).message });
      }
    });
  }
}
