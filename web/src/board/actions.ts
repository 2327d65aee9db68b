import type { Board, Card, List } from "../api/types";
import { uuid } from "../api/uuid";
import type { Effect, Write } from "../replica/change";
import type { Replica } from "../replica/replica";
import { toast } from "../ui/toast";

/** Resolves to whether the server accepted the change. A refusal has already been shown and rolled back. */
export type Outcome = Promise<boolean>;

export function quoted(title: string): string {
  const letters = [...title];
  return `“${letters.length > 40 ? `${letters.slice(0, 40).join("")}…` : title}”`;
}

/** Everything that a person can do to a board, each as a request and its effect on the screen. */
export class Actions {
  readonly #replica: Replica;
  readonly #boardId: string;
  #undo: (() => void) | undefined;

  constructor(replica: Replica, boardId: string) {
    this.#replica = replica;
    this.#boardId = boardId;
  }

  submit(label: string, write: Write, ...effects: Effect[]): Outcome {
    return this.#replica.submit({ key: uuid(), label, write, effects });
  }

  updateBoard(fields: Partial<Board>): Outcome {
    return this.submit(
      "change the board",
      { method: "PATCH", path: `/boards/${this.#boardId}`, body: fields },
      { op: "board.patch", fields },
    );
  }

  addList(title: string): Outcome {
    const list: List = this.#fresh(title);
    const write: Write = { method: "POST", path: `/boards/${this.#boardId}/lists`, body: { id: list.id, title } };
    return this.submit(`add ${quoted(title)}`, write, { op: "list.add", list });
  }

  updateList({ id, title }: List, fields: Partial<List>): Outcome {
    return this.submit(
      `change ${quoted(title)}`,
      { method: "PATCH", path: `/lists/${id}`, body: fields },
      { op: "list.patch", id, fields },
    );
  }

  moveList({ id, title }: List, afterId: string | null): Outcome {
    const write: Write = { method: "POST", path: `/lists/${id}/move`, body: { after_id: afterId } };
    return this.submit(`move ${quoted(title)}`, write, { op: "list.move", id, afterId });
  }

  archiveList(list: List): void {
    void this.updateList(list, { archived: true });
    this.#offerUndo(`Archived ${quoted(list.title)}`, () => void this.updateList(list, { archived: false }));
  }

  deleteList({ id, title }: List): Outcome {
    return this.submit(
      `delete ${quoted(title)}`,
      { method: "DELETE", path: `/lists/${id}` },
      { op: "list.remove", id },
    );
  }

  addCard(listId: string, title: string): Outcome {
    const card: Card = { ...this.#fresh(title), list_id: listId, description: "" };
    const write: Write = { method: "POST", path: `/lists/${listId}/cards`, body: { id: card.id, title } };
    return this.submit(`add ${quoted(title)}`, write, { op: "card.add", card });
  }

  updateCard({ id, title }: Card, fields: Partial<Card>): Outcome {
    return this.submit(
      `change ${quoted(title)}`,
      { method: "PATCH", path: `/cards/${id}`, body: fields },
      { op: "card.patch", id, fields },
    );
  }

  /** Saves a description unless someone else has changed it from `was`. */
  describeCard({ id, title, version }: Card, was: string, description: string): Outcome {
    const write: Write = {
      method: "PATCH",
      path: `/cards/${id}`,
      body: { description },
      ifDescription: { was, version },
    };
    return this.submit(`save the description of ${quoted(title)}`, write, {
      op: "card.patch",
      id,
      fields: { description },
    });
  }

  moveCard({ id, title }: Card, listId: string, afterId: string | null): Outcome {
    const write: Write = { method: "POST", path: `/cards/${id}/move`, body: { list_id: listId, after_id: afterId } };
    return this.submit(`move ${quoted(title)}`, write, { op: "card.move", id, listId, afterId });
  }

  archiveCard(card: Card): void {
    void this.updateCard(card, { archived: true });
    this.#offerUndo(`Archived ${quoted(card.title)}`, () => void this.updateCard(card, { archived: false }));
  }

  deleteCard({ id, title }: Card): Outcome {
    return this.submit(
      `delete ${quoted(title)}`,
      { method: "DELETE", path: `/cards/${id}` },
      { op: "card.remove", id },
    );
  }

  /** Takes back the last archiving. */
  undo(): void {
    this.#undo?.();
  }

  #offerUndo(message: string, undo: () => void): void {
    let undone = false;
    this.#undo = () => {
      if (!undone) undo();
      undone = true;
    };
    toast(message, { action: { label: "Undo", run: this.#undo } });
  }

  /** What a new list and a new card have in common. Its position sorts last until the server gives the real one. */
  #fresh(title: string): List {
    const now = new Date().toISOString();
    return {
      id: uuid(),
      board_id: this.#boardId,
      title,
      position: "~",
      archived: false,
      version: 1,
      created_at: now,
      updated_at: now,
    };
  }
}
