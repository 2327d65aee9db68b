import type { ReactNode } from "react";

/** A row of a list of settings: what it is, and its control. */
export function Setting({
  title,
  note,
  children,
}: {
  title: string;
  note: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <li className="setting">
      <div className="grow lines">
        <strong dir="auto">{title}</strong>
        <span className="muted">{note}</span>
      </div>
      {children}
    </li>
  );
}
