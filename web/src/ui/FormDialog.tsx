import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { explain } from "../api/problem";
import { Banner } from "./Badge";
import { Button } from "./Button";
import { Dialog } from "./Dialog";
import { Form } from "./Field";

interface FormDialogProps {
  title: string;
  /** The submitting button's text. */
  action: string;
  danger?: boolean;
  disabled?: boolean;
  /** The dialog closes if this succeeds. If not, it says why and keeps what was entered. */
  submit: () => Promise<unknown>;
  onClose: () => void;
  children: ReactNode;
}

export function FormDialog({ title, action, danger, disabled, submit, onClose, children }: FormDialogProps): ReactNode {
  const { mutate, isPending, error } = useMutation({ mutationFn: submit, onSuccess: onClose, meta: { quiet: true } });
  return (
    <Dialog title={title} onClose={onClose}>
      <Form onSubmit={mutate}>
        {children}
        {error && <Banner intent="danger">{explain(error)}</Banner>}
        <div className="row end">
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant={danger ? "danger" : "primary"} busy={isPending} disabled={disabled}>
            {action}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
