// A board server in memory, for tests that need to control the order in which things arrive.

import { Problem } from "../api/problem";
import type { Card, List, ServerEvent, Snapshot } from "../api/types";
import type { Change } from "./change";
import type { ChangeStore } from "./outbox";
import type { Position, Remote } from "./replica";

export function random(seed: number): () => number {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

export function memoryStore(): ChangeStore {
  const changes = new Map<string, Change>();
  return {
    load: () => [...changes.values()],
    add: (change) => changes.set(change.key, change),
    remove: ({ key }) => changes.delete(key),
  };
}

export class FakeServer implements Remote {
  log: ServerEvent[] = [];
  epoch = "first";
  reads = 0;
  down = false;
  /** Writes commit, but the client hears nothing. */
  loseAnswers = false;
  /** Milliseconds each way. */
  delay: (() => number) | undefined;
  readonly #lists = new Map<string, List>();
  readonly #cards = new Map<string, Card>();
  readonly #answers = new Map<string, unknown>();

  constructor(layout: Record<string, string[]>) {
    for (const [list_id, cards] of Object.entries(layout)) {
      this.#lists.set(list_id, { id: list_id, title: list_id, position: list_id, version: 1 } as List);
      cards.forEach((id, i) =>
        this.#cards.set(id, { id, list_id, title: id, position: `0.${i + 1}`, version: 1 } as Card),
      );
    }
  }

  layout(): string[] {
    return [...this.#lists.keys()].map((id) =>
      this.#inOrder(id)
        .map(({ title }) => title)
        .join(" "),
    );
  }

  snapshot(withArchived: boolean): Promise<Snapshot> {
    return this.#call(() => {
      this.reads++;
      const lists = [...this.#lists.values()].filter((list) => withArchived || !list.archived);
      const cards = lists.flatMap(({ id }) => this.#inOrder(id));
      return { board: { id: "board" }, lists, cards, offset: this.log.length, epoch: this.epoch } as Snapshot;
    });
  }

  events({ offset, epoch }: Position): Promise<{ items: ServerEvent[]; more: boolean }> {
    return this.#call(() => {
      this.reads++;
      if (epoch !== this.epoch) throw new Problem(410, null);
      return { items: this.log.slice(offset, offset + 5), more: offset + 5 < this.log.length };
    });
  }

  send(change: Change): Promise<unknown> {
    return this.#call(() => {
      if (!this.#answers.has(change.key)) this.#answers.set(change.key, this.commit(change).data);
      if (this.loseAnswers) throw new Problem(0, null);
      return this.#answers.get(change.key);
    });
  }

  commit({ effects: [effect] }: Change): ServerEvent {
    if (effect?.op === "list.patch") return this.#update("list", this.#lists, effect.id, effect.fields);
    if (effect?.op === "card.patch") return this.#update("card", this.#cards, effect.id, effect.fields);
    if (effect?.op !== "card.move") throw new Problem(400, null);
    const others = this.#inOrder(effect.listId).filter(({ id }) => id !== effect.id);
    const index = others.findIndex(({ id }) => id === effect.afterId);
    if (effect.afterId !== null && index < 0) throw new Problem(409, null);
    const between = (Number(others[index]?.position ?? 0) + Number(others[index + 1]?.position ?? 1)) / 2;
    return this.#update("card", this.#cards, effect.id, { list_id: effect.listId, position: between.toFixed(20) });
  }

  #update<T extends { version: number }>(
    entity: string,
    rows: Map<string, T>,
    id: string,
    fields: Partial<T>,
  ): ServerEvent {
    const row = rows.get(id);
    if (!row) throw new Problem(404, null);
    const data = { ...row, ...fields, version: row.version + 1 };
    rows.set(id, data);
    const event = { offset: this.log.length + 1, type: `${entity}.updated`, data, actor: null, at: "" };
    this.log.push(event);
    return event;
  }

  #inOrder(listId: string): Card[] {
    return [...this.#cards.values()]
      .filter((card) => card.list_id === listId)
      .sort((a, b) => Number(a.position) - Number(b.position));
  }

  async #call<T>(handle: () => T): Promise<T> {
    await this.#travel();
    if (this.down) throw new Problem(0, null);
    const answer = handle();
    await this.#travel();
    return answer;
  }

  async #travel(): Promise<void> {
    const ms = this.delay?.();
    if (ms) await new Promise((resolve) => setTimeout(resolve, ms));
  }
}
