import type { Board, Card, List } from "../api/types";
import type { Detail, DetailKind } from "./details";

/** What a change does to the board, shown until the server's own events say the same. Applying one twice is harmless. */
export type Effect =
  | { op: "board.patch"; fields: Partial<Board> }
  | { op: "list.add"; list: List }
  | { op: "list.patch"; id: string; fields: Partial<List> }
  | { op: "list.move"; id: string; afterId: string | null }
  | { op: "list.remove"; id: string }
  | { op: "card.add"; card: Card }
  | { op: "card.patch"; id: string; fields: Partial<Card> }
  /** An `afterId` that names no card of the list means last. */
  | { op: "card.move"; id: string; listId: string; afterId: string | null }
  | { op: "card.toggle"; id: string; field: "label_ids" | "assignee_ids"; value: string; on: boolean }
  | { op: "card.remove"; id: string }
  | { op: "detail.add"; kind: DetailKind; row: Detail }
  | { op: "detail.patch"; id: string; fields: Partial<Detail> }
  | { op: "detail.remove"; id: string }
  | { op: "comment.react"; id: string; emoji: string; userId: string; on: boolean };

export interface Write {
  method: "POST" | "PATCH" | "DELETE";
  path: string;
  body?: unknown;
  /** Makes a card's PATCH conditional: it fails if the description is no longer `was`, and for no other change. */
  ifDescription?: { was: string; version: number };
}

/** A local change. It is plain JSON, so that it can wait in storage through a reload. */
export interface Change {
  /** The idempotency key, the same for every attempt. */
  key: string;
  /** Completes "Could not …". */
  label: string;
  write: Write;
  effects: Effect[];
}
