import type { Attachment, Checklist, ChecklistItem, Comment, ServerEvent } from "../api/types";
import type { Effect } from "./change";
import type { Replica } from "./replica";
import { Signal } from "./signal";
import { toggled } from "./view";

interface Kinds {
  attachment: Attachment;
  checklist: Checklist;
  checklist_item: ChecklistItem;
  comment: Comment;
}

/** What a card holds beyond the board's snapshot, by the entity names that events use. */
export type Details = { [Kind in keyof Kinds]: Kinds[Kind][] };
export type DetailKind = keyof Kinds;
export type Detail = Kinds[DetailKind];

type Rows = Map<string, { kind: DetailKind; row: Detail }>;

export function noDetails(): Details {
  return { attachment: [], checklist: [], checklist_item: [], comment: [] };
}

/**
 * One open card's details: a read, the board's events since that read began, and the pending changes.
 * The read has no offset, so it may already hold some of those events; versions settle that.
 */
export class CardDetails {
  readonly details = new Signal<Details | undefined>(undefined);
  readonly error = new Signal<unknown>(null);
  readonly #replica: Replica;
  readonly #cardId: string;
  readonly #read: () => Promise<Details>;
  #rows: Rows | undefined;
  /** The events heard while a read is under way. */
  #heard: ServerEvent[] | undefined;

  constructor(replica: Replica, cardId: string, read: () => Promise<Details>) {
    this.#replica = replica;
    this.#cardId = cardId;
    this.#read = read;
  }

  /** Returns how to stop. */
  start(): () => void {
    void this.load();
    const { applied, view } = this.#replica;
    const stops = [
      applied.subscribe(() => {
        const event = applied.get();
        if (!("type" in event)) return void this.load();
        this.#heard?.push(event);
        if (this.#rows) this.#apply(this.#rows, event);
      }),
      view.subscribe(() => this.#publish()),
    ];
    return () => stops.forEach((stop) => stop());
  }

  async load(): Promise<void> {
    const heard: ServerEvent[] = (this.#heard = []);
    try {
      const read = await this.#read();
      if (this.#heard !== heard) return;
      const kinds = Object.keys(read) as DetailKind[];
      this.#rows = new Map(kinds.flatMap((kind) => read[kind].map((row) => [row.id, { kind, row }] as const)));
      for (const event of heard) this.#apply(this.#rows, event);
      this.error.set(null);
      this.#publish();
    } catch (error) {
      if (this.#heard === heard) this.error.set(error);
    } finally {
      if (this.#heard === heard) this.#heard = undefined;
    }
  }

  #apply(rows: Rows, { type, data }: ServerEvent): void {
    const [kind = "", verb] = type.split(".");
    if (!(kind in noDetails())) return;
    const row = data as Detail;
    if (verb === "deleted" || row.card_id !== this.#cardId) rows.delete(row.id);
    else if (row.version >= (rows.get(row.id)?.row.version ?? 0)) rows.set(row.id, { kind: kind as DetailKind, row });
  }

  #publish(): void {
    if (!this.#rows) return;
    const rows = new Map(this.#rows);
    for (const effect of this.#replica.view.get()?.effects ?? []) this.#overlay(rows, effect);
    const details = noDetails();
    for (const { kind, row } of rows.values()) (details[kind] as Detail[]).push(row);

    const before = this.details.get();
    const same = (kind: DetailKind): boolean =>
      before?.[kind].length === details[kind].length && details[kind].every((row, i) => row === before[kind][i]);
    if (!(Object.keys(details) as DetailKind[]).every(same)) this.details.set(details);
  }

  #overlay(rows: Rows, effect: Effect): void {
    if (effect.op === "detail.add" && effect.row.card_id === this.#cardId && !rows.has(effect.row.id)) {
      rows.set(effect.row.id, effect);
    }
    const held = "id" in effect ? rows.get(effect.id) : undefined;
    if (!held) return;
    const patch = (fields: Partial<Detail>): unknown =>
      rows.set(held.row.id, { ...held, row: { ...held.row, ...fields } });
    if (effect.op === "detail.remove") rows.delete(effect.id);
    if (effect.op === "detail.patch") patch(effect.fields);
    if (effect.op === "comment.react" && "reactions" in held.row) {
      const { reactions } = held.row;
      patch({
        reactions: { ...reactions, [effect.emoji]: toggled(reactions[effect.emoji] ?? [], effect.userId, effect.on) },
      });
    }
  }
}
