import type { Card, Checklist, ChecklistItem, Comment } from "../api/types";
import { quoted, type Actions, type Outcome } from "../board/actions";
import { fresh } from "../board/fresh";
import { useBoard } from "../board/session";
import { useOrg } from "../org/org";
import type { Detail, DetailKind } from "../replica/details";

const routes: Record<DetailKind, { path: string; noun: string }> = {
  attachment: { path: "/attachments", noun: "the attachment" },
  checklist: { path: "/checklists", noun: "the checklist" },
  checklist_item: { path: "/checklist-items", noun: "the checklist item" },
  comment: { path: "/comments", noun: "the comment" },
};

/** Changes to what a card holds. They queue with the board's own, so they too wait while offline. */
class DetailActions {
  readonly #actions: Actions;
  readonly #card: Card;
  readonly #me: { id: string; name: string };

  constructor(actions: Actions, card: Card, me: { id: string; name: string }) {
    this.#actions = actions;
    this.#card = card;
    this.#me = me;
  }

  addChecklist(title: string): Outcome {
    const row: Checklist = { ...fresh(this.#card.board_id), card_id: this.#card.id, title };
    return this.#add("checklist", row, `/cards/${this.#card.id}/checklists`, { title });
  }

  addItem({ id }: Checklist, title: string): Outcome {
    const row: ChecklistItem = {
      ...fresh(this.#card.board_id),
      card_id: this.#card.id,
      checklist_id: id,
      title,
      done: false,
    };
    return this.#add("checklist_item", row, `/checklists/${id}/items`, { title });
  }

  moveItem({ id, title, checklist_id }: ChecklistItem, afterId: string | null): Outcome {
    const body = { checklist_id, after_id: afterId };
    return this.#actions.submit(`move ${quoted(title)}`, { method: "POST", path: `/checklist-items/${id}/move`, body });
  }

  moveChecklist({ id, title }: Checklist, afterId: string | null): Outcome {
    return this.#actions.submit(`move ${quoted(title)}`, {
      method: "POST",
      path: `/checklists/${id}/move`,
      body: { after_id: afterId },
    });
  }

  addComment(body: string): Outcome {
    const author = { author_id: this.#me.id, author_name: this.#me.name };
    const row: Comment = {
      ...fresh(this.#card.board_id),
      ...author,
      card_id: this.#card.id,
      body,
      reactions: {},
      edited_at: null,
    };
    return this.#add("comment", row, `/cards/${this.#card.id}/comments`, { body });
  }

  react({ id }: Comment, emoji: string, on: boolean): Outcome {
    const path = `/comments/${id}/reactions`;
    return this.#actions.submit(
      "react to the comment",
      on
        ? { method: "POST", path, body: { emoji } }
        : { method: "DELETE", path: `${path}?emoji=${encodeURIComponent(emoji)}` },
      { op: "comment.react", id, emoji, userId: this.#me.id, on },
    );
  }

  addLink(url: string): Outcome {
    return this.#actions.submit("attach the link", {
      method: "POST",
      path: `/cards/${this.#card.id}/links`,
      body: { url },
    });
  }

  update(kind: DetailKind, id: string, fields: Partial<Detail>): Outcome {
    const { path, noun } = routes[kind];
    return this.#actions.submit(
      `change ${noun}`,
      { method: "PATCH", path: `${path}/${id}`, body: fields },
      { op: "detail.patch", id, fields },
    );
  }

  remove(kind: DetailKind, id: string): Outcome {
    const { path, noun } = routes[kind];
    return this.#actions.submit(
      `delete ${noun}`,
      { method: "DELETE", path: `${path}/${id}` },
      { op: "detail.remove", id },
    );
  }

  #add(kind: DetailKind, row: Detail, path: string, fields: object): Outcome {
    const body = { id: row.id, ...fields };
    return this.#actions.submit(
      `add ${routes[kind].noun}`,
      { method: "POST", path, body },
      { op: "detail.add", kind, row },
    );
  }
}

export function useDetailActions(card: Card): DetailActions {
  return new DetailActions(useBoard().actions, card, useOrg().me.user);
}
