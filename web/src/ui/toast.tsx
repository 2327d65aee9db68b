import { CircleAlert, X } from "lucide-react";
import type { ReactNode } from "react";
import { explain } from "../api/problem";
import { Signal } from "../replica/signal";
import { Button, IconButton } from "./Button";
import { useSignal } from "./signal";

interface ToastOptions {
  error?: boolean;
  action?: { label: string; run: () => void };
}

interface Toast extends ToastOptions {
  id: number;
  message: string;
}

const mostShown = 3;
const shown = new Signal<Toast[]>([]);
let lastId = 0;

function dismiss(id: number): void {
  shown.set(shown.get().filter((each) => each.id !== id));
}

export function toast(message: string, options: ToastOptions = {}): void {
  const id = ++lastId;
  shown.set([...shown.get(), { id, message, ...options }].slice(-mostShown));
  setTimeout(() => dismiss(id), options.error || options.action ? 12_000 : 4_000);
}

export function toastError(error: unknown): void {
  toast(explain(error), { error: true });
}

export function ToastHost(): ReactNode {
  return (
    <div className="toasts" aria-live="polite">
      {useSignal(shown).map(({ id, message, error, action }) => (
        <div key={id} className="toast row" role={error ? "alert" : undefined}>
          {error && <CircleAlert />}
          <span className="grow">{message}</span>
          {action && (
            <Button
              onClick={() => {
                dismiss(id);
                action.run();
              }}
            >
              {action.label}
            </Button>
          )}
          <IconButton label="Dismiss" icon={X} onClick={() => dismiss(id)} />
        </div>
      ))}
    </div>
  );
}
