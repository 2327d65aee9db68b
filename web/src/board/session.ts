import { createContext, useContext } from "react";
import { explain, Problem } from "../api/problem";
import { Dragging } from "../drag/dragging";
import type { Org } from "../org/org";
import { Presence } from "../presence/presence";
import type { Change } from "../replica/change";
import { Link } from "../replica/link";
import { Replica } from "../replica/replica";
import { Signal } from "../replica/signal";
import type { Column } from "../replica/view";
import { toast } from "../ui/toast";
import { Actions } from "./actions";
import { boardFeed, boardRemote, changeStore } from "./remote";

/** All the state of one open board. Components subscribe to just the signals that they draw. */
export class BoardSession {
  readonly id: string;
  readonly replica: Replica;
  readonly link: Link;
  readonly actions: Actions;
  readonly presence: Presence;
  readonly dragging: Dragging;
  readonly selection = new Signal<ReadonlySet<string>>(new Set());
  /** The card or list that should be scrolled to and take the focus. It may not be drawn yet. */
  readonly focus = new Signal<string | null>(null);
  /** The list whose field for a new card is open. */
  readonly composing = new Signal<string | null>(null);
  /** The columns on the screen, after filtering. */
  shown: readonly Column[] = [];
  readonly #org: Org;

  constructor(org: Org, id: string) {
    this.#org = org;
    this.id = id;
    this.replica = new Replica(boardRemote(org, id), changeStore(org, id), (change, error) =>
      this.#refused(change, error),
    );
    this.link = new Link(this.replica);
    this.actions = new Actions(this.replica, id);
    this.presence = new Presence(org.socket, id);
    this.dragging = new Dragging(this);
  }

  /** Goes live, and returns how to stop. Unsent changes keep being sent after that. */
  start(): () => void {
    const stopLink = this.link.start(boardFeed(this.#org, this.id));
    const stopPresence = this.presence.start();
    const catchUp = (): void => {
      if (!document.hidden) void this.replica.catchUp();
    };
    window.addEventListener("online", catchUp);
    document.addEventListener("visibilitychange", catchUp);
    return () => {
      window.removeEventListener("online", catchUp);
      document.removeEventListener("visibilitychange", catchUp);
      this.dragging.cancel();
      stopPresence();
      stopLink();
    };
  }

  cardPath(cardId: string): string {
    return this.#org.path(`/boards/${this.id}/cards/${cardId}`);
  }

  #refused({ label, write, effects }: Change, error: unknown): void {
    const overridable = error instanceof Problem && error.code === "wip_limit" && this.#org.can("list:override_wip");
    const body = { ...(write.body as object), override_wip_limit: true };
    const override = {
      label: "Go over the limit",
      run: () => void this.actions.submit(label, { ...write, body }, ...effects),
    };
    toast(`Could not ${label}. ${explain(error)}`, { error: true, action: overridable ? override : undefined });
  }
}

export const BoardContext = createContext<BoardSession | null>(null);

export function useBoard(): BoardSession {
  const session = useContext(BoardContext);
  if (!session) throw new Error("useBoard needs an open board");
  return session;
}
