import { useState, type ReactElement, type ReactNode } from "react";
import type { Card } from "../api/types";
import { DueBadge, Labels, priorities } from "../board/CardFace";
import { AssigneePicker, LabelPicker } from "../board/CardPickers";
import { formatDate, fromFields, toFields } from "../board/dates";
import { useDirectory } from "../board/directory";
import { personChoice, Swatches } from "../board/Picker";
import { useBoard } from "../board/session";
import { Button } from "../ui/Button";
import { Field, Form, Input } from "../ui/Field";
import { Menu, MenuItem } from "../ui/Menu";
import { Popover } from "../ui/Popover";
import { useSelected } from "../ui/signal";
import { tone } from "../ui/tone";

export function Properties({ card, editable }: { card: Card; editable: boolean }): ReactNode {
  const { actions, replica } = useBoard();
  const { members } = useDirectory();
  const lists = useSelected(replica.view, (view) => view?.lists) ?? [];

  /** One row: its value, which for those who may edit is the button that `editor` wraps. */
  const row = (name: string, value: ReactNode, editor: (trigger: ReactElement) => ReactNode): ReactNode => {
    const shown = value || <span className="muted">None</span>;
    return (
      <>
        <dt>{name}</dt>
        <dd>
          {editable ? (
            editor(
              <button type="button" className="property">
                <span className="visually-hidden">{name}: </span>
                {shown}
              </button>,
            )
          ) : (
            <div className="property">{shown}</div>
          )}
        </dd>
      </>
    );
  };

  const people = card.assignee_ids.map((id) => (
    <span key={id} className="row">
      {personChoice(id, members?.get(id)).face}
    </span>
  ));

  return (
    <dl className="properties">
      {row(
        "List",
        <span className="truncate">{lists.find(({ id }) => id === card.list_id)?.title}</span>,
        (trigger) => (
          <Menu align="start" trigger={trigger}>
            {lists.map(
              ({ id, title, archived }) =>
                !archived && (
                  <MenuItem
                    key={id}
                    checked={id === card.list_id}
                    onSelect={() => id !== card.list_id && void actions.moveCard(card, id, null)}
                  >
                    <span className="truncate">{title}</span>
                  </MenuItem>
                ),
            )}
          </Menu>
        ),
      )}
      {row("Assignees", people.length > 0 && people, (trigger) => (
        <Popover label="Assignees" trigger={trigger}>
          <AssigneePicker cards={[card]} />
        </Popover>
      ))}
      {row("Labels", card.label_ids.length > 0 && <Labels ids={card.label_ids} />, (trigger) => (
        <Popover label="Labels" trigger={trigger}>
          <LabelPicker cards={[card]} />
        </Popover>
      ))}
      {row("Priority", card.priority !== "none" && priorities[card.priority], (trigger) => (
        <Menu align="start" trigger={trigger}>
          {(Object.keys(priorities) as Card["priority"][]).map((priority) => (
            <MenuItem
              key={priority}
              checked={priority === card.priority}
              onSelect={() => void actions.updateCard(card, { priority })}
            >
              {priorities[priority]}
            </MenuItem>
          ))}
        </Menu>
      ))}
      {row("Start", formatDate(card.start_on, card.start_at), (trigger) => (
        <DatePopover card={card} which="start" trigger={trigger} />
      ))}
      {row("Due", (card.due_on ?? card.due_at) && <DueBadge card={card} />, (trigger) => (
        <DatePopover card={card} which="due" trigger={trigger} />
      ))}
      {row("Cover", card.cover_color && <span className="card-cover" style={tone(card.cover_color)} />, (trigger) => (
        <Popover label="Cover" trigger={trigger}>
          <Swatches
            label="Cover colour"
            value={card.cover_color}
            onChange={(cover_color) => void actions.updateCard(card, { cover_color })}
          />
        </Popover>
      ))}
    </dl>
  );
}

function DatePopover({
  card,
  which,
  trigger,
}: {
  card: Card;
  which: "start" | "due";
  trigger: ReactElement;
}): ReactNode {
  const { actions } = useBoard();
  const current = toFields(card[`${which}_on`], card[`${which}_at`]);
  const [fields, setFields] = useState<typeof current | null>(null);

  function save(next: typeof current): void {
    setFields(null);
    // The fields hold no seconds, so saving them untouched would shift an instant that has some.
    if (next.day === current.day && next.time === current.time) return;
    const [on, at] = fromFields(next);
    void actions.updateCard(card, { [`${which}_on`]: on, [`${which}_at`]: at });
  }

  return (
    <Popover
      label={`${which === "due" ? "Due" : "Start"} date`}
      trigger={trigger}
      open={fields !== null}
      onOpenChange={(open) => setFields(open ? current : null)}
    >
      {fields && (
        <Form onSubmit={() => save(fields)}>
          <Field label="Date">
            <Input
              type="date"
              required
              max="9999-12-31"
              value={fields.day}
              onChange={(event) => setFields({ ...fields, day: event.target.value })}
            />
          </Field>
          <Field label="Time" hint="Without a time, it is the same day for everyone.">
            <Input
              type="time"
              value={fields.time}
              onChange={(event) => setFields({ ...fields, time: event.target.value })}
            />
          </Field>
          <div className="row">
            <Button type="submit" variant="primary">
              Save
            </Button>
            {current.day && (
              <Button variant="ghost" onClick={() => save({ day: "", time: "" })}>
                Remove
              </Button>
            )}
          </div>
        </Form>
      )}
    </Popover>
  );
}
