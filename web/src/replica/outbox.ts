import { Problem } from "../api/problem";
import type { Change } from "./change";

/** Where unsent changes wait through a reload. */
export interface ChangeStore {
  /** In the order in which they were added. */
  load(): Change[];
  add(change: Change): void;
  remove(change: Change): void;
}

interface OutboxOptions {
  store: ChangeStore;
  send(change: Change): Promise<unknown>;
  accepted(change: Change, answer: unknown): void;
  refused(change: Change, error: unknown): void;
  /** The first change could not be delivered, and will be tried again. */
  stalled(): void;
}

const firstRetryMs = 500;
const slowestRetryMs = 8_000;

/**
 * Sends changes one at a time, in order, each until the server has accepted or refused it.
 * One at a time, because a move names its neighbour and means something else out of order.
 */
export class Outbox {
  readonly #options: OutboxOptions;
  #queue: readonly Change[];
  #running = false;
  #stalled = false;
  #wake: (() => void) | undefined;

  constructor(options: OutboxOptions) {
    this.#options = options;
    this.#queue = options.store.load();
  }

  get queue(): readonly Change[] {
    return this.#queue;
  }

  get stalled(): boolean {
    return this.#stalled;
  }

  add(change: Change): void {
    this.#options.store.add(change);
    this.#queue = [...this.#queue, change];
    void this.#run();
  }

  /** Sends now, without waiting out a pause between attempts. */
  flush(): void {
    this.#wake?.();
    void this.#run();
  }

  async #run(): Promise<void> {
    if (this.#running) return;
    this.#running = true;
    for (let change = this.#queue[0]; change; change = this.#queue[0]) {
      const outcome = await this.#deliver(change);
      this.#stalled = false;
      this.#queue = this.#queue.slice(1);
      this.#options.store.remove(change);
      if ("error" in outcome) this.#options.refused(change, outcome.error);
      else this.#options.accepted(change, outcome.answer);
    }
    this.#running = false;
  }

  async #deliver(change: Change): Promise<{ answer: unknown } | { error: unknown }> {
    for (let pause = firstRetryMs; ; pause = Math.min(pause * 2, slowestRetryMs)) {
      try {
        return { answer: await this.#options.send(change) };
      } catch (error) {
        // A lapsed sign-in is no verdict on the change: it waits for the next one.
        if (!(error instanceof Problem && (error.temporary || error.status === 401))) return { error };
      }
      this.#stalled = true;
      this.#options.stalled();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        setTimeout(resolve, pause);
      });
    }
  }
}
