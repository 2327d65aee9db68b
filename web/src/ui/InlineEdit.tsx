import { useRef, useState, type ReactNode } from "react";
import { flushSync } from "react-dom";

interface InlineEditProps {
  value: string;
  /** Names the field while it is being edited. */
  label: string;
  readOnly?: boolean;
  onSave: (value: string) => void;
}

/** A line of text that turns into a field on a click. Enter or leaving saves; Escape does not. */
export function InlineEdit({ value, label, readOnly, onSave }: InlineEditProps): ReactNode {
  // The text as it was when editing began: leaving it untouched must not undo someone else's rename.
  const [original, setOriginal] = useState<string | null>(null);
  const button = useRef<HTMLButtonElement>(null);

  if (readOnly) {
    return (
      <span className="inline-edit" dir="auto">
        {value}
      </span>
    );
  }
  if (original === null) {
    return (
      <button ref={button} type="button" className="inline-edit" dir="auto" onClick={() => setOriginal(value)}>
        {value}
      </button>
    );
  }
  return (
    <textarea
      className="inline-edit"
      aria-label={label}
      data-own-escape
      dir="auto"
      rows={1}
      autoFocus
      defaultValue={original}
      onFocus={(event) => event.currentTarget.select()}
      onBlur={(event) => {
        const text = event.currentTarget.value.trim();
        setOriginal(null);
        if (text && text !== original) onSave(text);
      }}
      onKeyDown={(event) => {
        if (event.key !== "Enter" && event.key !== "Escape") return;
        event.preventDefault();
        const field = event.currentTarget;
        if (event.key === "Escape") field.value = original;
        field.blur();
        flushSync(() => setOriginal(null));
        button.current?.focus();
      }}
    />
  );
}
