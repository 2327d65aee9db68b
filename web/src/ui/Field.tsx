import { cloneElement, useId, type ComponentProps, type ReactElement, type ReactNode } from "react";
import { classes } from "./classes";

export function Input({ className, ...rest }: ComponentProps<"input">): ReactNode {
  return <input dir="auto" autoComplete="off" className={classes("input", className)} {...rest} />;
}

/** Grows with its text. */
export function Textarea({ className, ...rest }: ComponentProps<"textarea">): ReactNode {
  return <textarea dir="auto" className={classes("input", className)} {...rest} />;
}

export function Select({ className, ...rest }: ComponentProps<"select">): ReactNode {
  return <select className={classes("input", className)} {...rest} />;
}

export function Checkbox({ label, ...rest }: ComponentProps<"input"> & { label: ReactNode }): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...rest} />
      {label}
    </label>
  );
}

interface FieldProps {
  label: string;
  hint?: ReactNode;
  error?: string;
  /** One Input, Textarea or Select. */
  children: ReactElement<ComponentProps<"input">>;
}

/** Gives a control its label, and its hint or error. */
export function Field({ label, hint, error, children }: FieldProps): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {cloneElement(children, { id, "aria-invalid": !!error, "aria-describedby": note ? `${id}-note` : undefined })}
      {note && (
        <p id={`${id}-note`} className={classes("small", error ? "field-error" : "muted")}>
          {note}
        </p>
      )}
    </div>
  );
}

/** A form that calls `onSubmit` in place of navigating. Its children are stacked unless a class says otherwise. */
export function Form({
  onSubmit,
  ...rest
}: Omit<ComponentProps<"form">, "onSubmit"> & { onSubmit: () => void }): ReactNode {
  return (
    <form
      className="stack"
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        // React would carry the event through a portal to a form further out.
        event.stopPropagation();
        onSubmit();
      }}
    />
  );
}
