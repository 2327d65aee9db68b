import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { classes } from "./classes";

interface ButtonProps extends ComponentProps<"button"> {
  variant?: "primary" | "secondary" | "ghost" | "danger";
  icon?: LucideIcon;
  /** Shows a spinner and refuses further clicks. */
  busy?: boolean;
}

export function Button({ variant, icon: Icon, busy, disabled, className, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button type="button" className={classes("button", variant, className)} disabled={disabled || busy} {...rest}>
      {busy ? <LoaderCircle className="spinner" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  className,
  ...rest
}: ButtonProps & { label: string; icon: LucideIcon }): ReactNode {
  return (
    <Button variant="ghost" aria-label={label} title={label} className={classes("icon-only", className)} {...rest} />
  );
}
