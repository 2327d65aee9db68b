import { Circle, CircleCheck, Flag } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { Schemas } from "../api/types";
import { useChange } from "../api/useChange";
import { DueBadge, LabelChip, priorities } from "../board/CardFace";
import { useLabels } from "../labels/useLabels";
import { useNames } from "../members/useNames";
import { useOrg } from "../org/org";
import { Avatar } from "../ui/Avatar";
import { Badge } from "../ui/Badge";
import { IconButton } from "../ui/Button";
import { toast } from "../ui/toast";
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
                  <LabelChip key={label.id} name={label.name} color={label.color} />
                ))}
              {card.priority !== "none" && (
                <Badge intent={card.priority === "urgent" ? "danger" : "neutral"}>
                  <Flag role="img" aria-label="Priority" /> {priorities[card.priority]}
                </Badge>
              )}
              {(card.due_on ?? card.due_at) && <DueBadge card={card} />}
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
