import { useId, useRef, useState, type ComponentProps, type KeyboardEvent, type ReactNode } from "react";
import { flushSync } from "react-dom";
import type { Member } from "../api/types";
import { useDirectory } from "../board/directory";
import { personChoice } from "../board/Picker";
import { nameOf } from "../org/useMembers";
import { Textarea } from "../ui/Field";
import { matchesWords } from "../ui/text";
import { useTyping } from "./useTyping";

interface MarkdownFieldProps extends Omit<ComponentProps<"textarea">, "onChange"> {
  value: string;
  onText: (text: string) => void;
  /** Called for Ctrl or ⌘ with Enter. */
  onSend?: () => void;
}

const mostSuggested = 5;

/** A field for a description or comment. It suggests people after "@", and tells the others that I am typing. */
export function MarkdownField({ value, onText, onSend, ...rest }: MarkdownFieldProps): ReactNode {
  const { members } = useDirectory();
  const typing = useTyping();
  const field = useRef<HTMLTextAreaElement>(null);
  const listId = useId();
  /** Where typing last left the caret, or null once the suggestions are dismissed. */
  const [caret, setCaret] = useState<number | null>(null);
  const [highlight, setHighlight] = useState(0);

  const begun = caret === null ? undefined : /(?:^|\s)@([^\s@[]*)$/.exec(value.slice(0, caret))?.[1];
  const matches = matchesWords(begun ?? "");
  const people =
    begun === undefined
      ? []
      : [...(members?.values() ?? [])].filter((each) => each.active && matches(nameOf(each))).slice(0, mostSuggested);

  function mention(member: Member): void {
    if (caret === null || begun === undefined) return;
    const head = `${value.slice(0, caret - begun.length)}[${nameOf(member).replace(/[[\]\\]/g, "")}](user:${member.user_id}) `;
    flushSync(() => {
      onText(head + value.slice(caret));
      setCaret(null);
    });
    field.current?.setSelectionRange(head.length, head.length);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key } = event;
    const person = people[highlight];
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) onSend?.();
    else if (!person) return;
    else if (key === "Enter" || key === "Tab") mention(person);
    else if (key === "ArrowDown") setHighlight((highlight + 1) % people.length);
    else if (key === "ArrowUp") setHighlight((highlight + people.length - 1) % people.length);
    else if (key === "Escape") setCaret(null);
    else return;
    event.preventDefault();
  }

  const suggesting = people.length > 0;
  return (
    <div className="markdown-field">
      <Textarea
        {...rest}
        ref={field}
        value={value}
        data-own-escape={suggesting || undefined}
        aria-controls={suggesting ? listId : undefined}
        aria-activedescendant={suggesting ? `${listId}-${highlight}` : undefined}
        onKeyDown={onKeyDown}
        onBlur={() => setCaret(null)}
        onChange={({ target }) => {
          typing();
          onText(target.value);
          setCaret(target.selectionStart);
          setHighlight(0);
        }}
      />
      {suggesting && (
        // Pressing an option must not take the focus from the field.
        <div
          id={listId}
          className="floating menu"
          role="listbox"
          aria-label="People"
          onMouseDown={(event) => event.preventDefault()}
        >
          {people.map((member, index) => (
            <div
              key={member.user_id}
              id={`${listId}-${index}`}
              className="menu-item"
              role="option"
              aria-selected={index === highlight}
              data-selected={index === highlight}
              onClick={() => mention(member)}
            >
              {personChoice(member.user_id, member).face}
            </div>
          ))}
        </div>
      )}
    </div>
  );
}
