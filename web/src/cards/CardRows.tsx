import { Circle, CircleCheck, Clock, Flag } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { Schemas } from "../api/types";
import { useChange } from "../api/useChange";
import { useLabels } from "../labels/useLabels";
import { useNames } from "../members/useNames";
import { useOrg } from "../org/org";
import { Avatar } from "../ui/Avatar";
import { Badge } from "../ui/Badge";
import { IconButton } from "../ui/Button";
import { startOf } from "../ui/days";
import { useSignal } from "../ui/signal";
import { clock } from "../ui/Time";
import { toast } from "../ui/toast";
import { tone } from "../ui/tone";
import { horizonOf } from "./due";
import { priorityNames } from "./priorities";
import "./cards.css";

export type FoundCard = Schemas["FoundCard"];

const mostOfAKind = 3;

export function CardRows({ cards }: { cards: FoundCard[] }): ReactNode {
  const { api, can, path } = useOrg();
  const name = useNames();
  const labels = useLabels().data ?? [];
  const mark = useChange(["cards"], ({ id, done }: Pick<FoundCard, "id" | "done">) =>
    api.PATCH("/cards/{card_id}", { params: { path: { card_id: id } }, body: { done } }),
  );
  function toggle({ id, done }: FoundCard): void {
    // The card may leave this list, and its button with it.
    const action = { label: "Undo", run: () => mark.mutate({ id, done }) };
    mark.mutateAsync({ id, done: !done }).then(
      () => toast(done ? "Marked not done." : "Marked done.", { action }),
      () => undefined,
    );
  }
  return (
    <ul className="panel rows">
      {cards.map((card) => (
        <li key={card.id} className="found-card">
          {can("card:update") && (
            <IconButton
              label={`Mark ${card.done ? "not done" : "done"}: ${card.title}`}
              className={card.done ? "is-done" : undefined}
              icon={card.done ? CircleCheck : Circle}
              busy={mark.isPending && mark.variables.id === card.id}
              onClick={() => toggle(card)}
            />
          )}
          <div className="grow row wrap">
            <div className="grow lines">
              <Link className="quiet-link" href={path(`/boards/${card.board_id}/cards/${card.id}`)}>
                <bdi>{card.title}</bdi>
              </Link>
              <span className="small muted truncate">
                <bdi>{card.board_title}</bdi> › <bdi>{card.list_title}</bdi>
              </span>
            </div>
            <div className="row wrap found-facts">
              {labels
                .filter(({ id }) => card.label_ids.includes(id))
                .slice(0, mostOfAKind)
                .map((label) => (
                  <Badge key={label.id} className="toned" style={tone(label.color)}>
                    <bdi className="truncate">{label.name}</bdi>
                  </Badge>
                ))}
              {card.priority !== "none" && (
                <Badge intent={card.priority === "urgent" ? "danger" : "neutral"}>
                  <Flag role="img" aria-label="Priority" /> {priorityNames[card.priority]}
                </Badge>
              )}
              <Due card={card} />
              <span className="avatars">
                {card.assignee_ids.slice(0, mostOfAKind).map((id) => (
                  <Avatar key={id} id={id} name={name(id)} size={22} />
                ))}
              </span>
            </div>
          </div>
        </li>
      ))}
    </ul>
  );
}

function Due({ card }: { card: FoundCard }): ReactNode {
  const now = useSignal(clock);
  const due = card.due_on ? startOf(card.due_on) : card.due_at && new Date(card.due_at);
  if (!due) return null;
  const horizon = horizonOf(card, now);
  return (
    <Badge intent={horizon === "Overdue" ? "danger" : horizon === "Today" ? "warning" : "neutral"}>
      <Clock role="img" aria-label={horizon === "Overdue" ? "Overdue since" : "Due"} />
      {due.toLocaleString(undefined, {
        month: "short",
        day: "numeric",
        ...(due.getFullYear() !== new Date(now).getFullYear() && { year: "numeric" }),
        ...(card.due_at && { hour: "numeric", minute: "2-digit" }),
      })}
    </Badge>
  );
}
