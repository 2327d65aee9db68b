import type { ReactNode } from "react";
import { Signal } from "../replica/signal";
import { Button } from "./Button";
import { Dialog } from "./Dialog";
import { useSignal } from "./signal";

interface Question {
  title: string;
  body: ReactNode;
  /** The confirming button's text: a verb, such as "Delete list". */
  action: string;
  danger?: boolean;
}

const asked = new Signal<(Question & { answer: (yes: boolean) => void }) | null>(null);

/** Asks before a step that cannot be undone. */
export function confirm(question: Question): Promise<boolean> {
  asked.get()?.answer(false);
  return new Promise((resolve) => {
    asked.set({
      ...question,
      answer(yes) {
        asked.set(null);
        resolve(yes);
      },
    });
  });
}

export function ConfirmHost(): ReactNode {
  const question = useSignal(asked);
  if (!question) return null;
  return (
    <Dialog title={question.title} onClose={() => question.answer(false)}>
      <div className="muted">{question.body}</div>
      <div className="row end">
        <Button onClick={() => question.answer(false)}>Cancel</Button>
        <Button variant={question.danger ? "danger" : "primary"} onClick={() => question.answer(true)}>
          {question.action}
        </Button>
      </div>
    </Dialog>
  );
}
