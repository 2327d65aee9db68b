// A board's replica: what the server has confirmed, the local changes it has not, and the view of both.
//
// Confirmed state comes only from a snapshot and the events after it, in offset order, whether
// they arrive by socket or by polling. Answers to writes never enter it: an accepted change stays
// on top until the events have caught up with it. So no race between the two can lose or undo anything.

import { hasStatus } from "../api/problem";
import type { ServerEvent, Snapshot } from "../api/types";
import type { Change } from "./change";
import { Confirmed } from "./confirmed";
import { Outbox, type ChangeStore } from "./outbox";
import { Signal } from "./signal";
import { project, type View } from "./view";

export interface Position {
  offset: number;
  epoch: string;
}

/** The server, as far as one board needs it. Failures are Problems. */
export interface Remote {
  snapshot(withArchived: boolean): Promise<Snapshot>;
  events(after: Position): Promise<{ items: ServerEvent[]; more: boolean }>;
  send(change: Change): Promise<unknown>;
}

export interface Status {
  /** Changes that the server has not yet accepted. */
  unsent: number;
  /** Whether those are waiting for the server to come back. */
  stalled: boolean;
  /** Why the last read failed, if it did. */
  error: unknown;
  /** The board was deleted, or never existed. */
  gone: boolean;
  withArchived: boolean;
}

interface Accepted {
  change: Change;
  /** The entity that the server answered with, if it did. */
  answer: { id?: string; version?: number };
}

/** How long an accepted change waits for its event before the replica asks for it. */
const eventGraceMs = 1_000;

export class Replica {
  readonly view = new Signal<View | undefined>(undefined);
  readonly status = new Signal<Status>({ unsent: 0, stalled: false, error: null, gone: false, withArchived: false });

  /** What last moved the confirmed board on: an event, or the position of a new snapshot. */
  readonly applied = new Signal<ServerEvent | Position>({ offset: 0, epoch: "" });

  readonly #remote: Remote;
  readonly #outbox: Outbox;
  readonly #outcomes = new Map<string, (accepted: boolean) => void>();
  #confirmed: Confirmed | undefined;
  #accepted: Accepted[] = [];
  #needsSnapshot = true;
  #wantsArchived = false;
  #reading: Promise<void> | undefined;
  #readAgain = false;

  constructor(remote: Remote, store: ChangeStore, onRefused: (change: Change, error: unknown) => void) {
    this.#remote = remote;
    this.#outbox = new Outbox({
      store,
      send: (change) => remote.send(change),
      stalled: () => this.#publish(),
      accepted: (change, answer) => {
        this.#accepted.push({ change, answer: answer ?? {} });
        this.#finish(change, true);
        setTimeout(() => {
          if (this.#accepted.some((each) => each.change === change)) void this.catchUp();
        }, eventGraceMs);
      },
      refused: (change, error) => {
        this.#finish(change, false);
        onRefused(change, error);
        // A refusal often means that this replica is behind.
        void this.catchUp();
      },
    });
  }

  get position(): Position | undefined {
    return this.#confirmed && { offset: this.#confirmed.offset, epoch: this.#confirmed.epoch };
  }

  /** Shows a change at once and sends it. Resolves to whether the server accepted it. */
  submit(change: Change): Promise<boolean> {
    this.#outbox.add(change);
    this.#publish();
    return new Promise((resolve) => this.#outcomes.set(change.key, resolve));
  }

  /** Takes an event from the socket. Repeats are dropped, and a gap is filled from the server. */
  receive(event: ServerEvent): void {
    if (!this.#confirmed || event.offset > this.#confirmed.offset + 1) return void this.catchUp();
    this.#apply(this.#confirmed, event);
    this.#publish();
    // A snapshot on its way may be older than this event, so ask again after it.
    if (this.#needsSnapshot) void this.catchUp();
  }

  /** Loads archived lists and cards too, from now on. */
  includeArchived(): void {
    if (this.#wantsArchived) return;
    this.#wantsArchived = this.#needsSnapshot = true;
    void this.catchUp();
  }

  /** Reads all that has happened up to now. It never rejects: a failure shows in the status. */
  catchUp(): Promise<void> {
    this.#readAgain = true;
    return (this.#reading ??= this.#readUntilCurrent());
  }

  async #readUntilCurrent(): Promise<void> {
    let error: unknown = null;
    try {
      while (this.#readAgain) {
        this.#readAgain = false;
        // Whatever was accepted before a read began is in its result.
        const covered = this.#accepted.slice();
        await this.#read();
        this.#accepted = this.#accepted.filter((each) => !covered.includes(each));
        this.#publish();
      }
      this.#outbox.flush();
    } catch (failure) {
      error = failure;
    }
    this.#reading = undefined;
    this.#report({ error, gone: this.status.get().gone || hasStatus(error, 404) });
  }

  async #read(): Promise<void> {
    const confirmed = this.#confirmed;
    for (let more = true; confirmed && !this.#needsSnapshot;) {
      if (!more) return;
      try {
        const page = await this.#remote.events({ offset: confirmed.offset, epoch: confirmed.epoch });
        for (const event of page.items) this.#apply(confirmed, event);
        more = page.more;
      } catch (error) {
        if (!hasStatus(error, 410)) throw error;
        this.#needsSnapshot = true;
      }
    }
    const withArchived = this.#wantsArchived;
    this.#confirmed = new Confirmed(await this.#remote.snapshot(withArchived));
    this.#needsSnapshot = withArchived !== this.#wantsArchived;
    this.#publish();
    this.#report({ withArchived, gone: false });
    this.applied.set({ offset: this.#confirmed.offset, epoch: this.#confirmed.epoch });
  }

  #apply(confirmed: Confirmed, event: ServerEvent): void {
    if (event.offset <= confirmed.offset) return;
    if (!confirmed.apply(event)) this.#needsSnapshot = true;
    this.applied.set(event);
    if (event.type === "board.deleted") this.#report({ gone: true });
  }

  #finish(change: Change, accepted: boolean): void {
    this.#publish();
    this.#outcomes.get(change.key)?.(accepted);
    this.#outcomes.delete(change.key);
  }

  #publish(): void {
    const confirmed = this.#confirmed;
    if (confirmed) {
      // Changes commit in the order sent, so one whose event has come vouches for those before it.
      const lastSeen = this.#accepted.findLastIndex(
        ({ answer: { id, version } }) => id && version && confirmed.hasReached(id, version),
      );
      this.#accepted = this.#accepted.slice(lastSeen + 1);
      const pending = [...this.#accepted.map(({ change }) => change), ...this.#outbox.queue];
      this.view.set(
        project(
          confirmed,
          pending.flatMap((change) => change.effects),
          this.view.get(),
        ),
      );
    }
    this.#report({ unsent: this.#outbox.queue.length, stalled: this.#outbox.stalled });
  }

  #report(news: Partial<Status>): void {
    const status = this.status.get();
    if (Object.entries(news).some(([key, value]) => status[key as keyof Status] !== value)) {
      this.status.set({ ...status, ...news });
    }
  }
}
