import type { ComponentProps, ReactNode } from "react";
import { classes } from "./classes";

export type Intent = "neutral" | "accent" | "success" | "warning" | "danger";

export function Badge({ intent, className, ...rest }: ComponentProps<"span"> & { intent?: Intent }): ReactNode {
  return <span className={classes("badge", intent, className)} {...rest} />;
}

/** A notice that stays in the page. */
export function Banner({ intent, className, ...rest }: ComponentProps<"div"> & { intent?: Intent }): ReactNode {
  return (
    <div role={intent === "danger" ? "alert" : "status"} className={classes("banner", intent, className)} {...rest} />
  );
}

export function Meter({ label, value, max }: { label: string; value: number; max: number }): ReactNode {
  return (
    <div className="meter" role="progressbar" aria-label={label} aria-valuenow={value} aria-valuemax={max}>
      <div style={{ width: `${max > 0 ? Math.min(100, (value / max) * 100) : 0}%` }} />
    </div>
  );
}
