import * as Radix from "@radix-ui/react-dialog";
import { X } from "lucide-react";
import { useState, type ComponentProps, type ReactNode } from "react";
import { IconButton } from "./Button";
import { classes } from "./classes";

interface ModalProps extends ComponentProps<typeof Radix.Content> {
  onClose: () => void;
}

/** A bare modal, open for as long as it is rendered. It must hold a ModalTitle. */
export function Modal({ onClose, className, ...rest }: ModalProps): ReactNode {
  const [opener] = useState(() => document.activeElement);
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        {/* Radix's own overlay injects a style sheet, which the Content-Security-Policy forbids. */}
        <div className="scrim">
          <Radix.Content
            className={classes("dialog", className)}
            aria-describedby={undefined}
            onOpenAutoFocus={(event) => {
              event.preventDefault();
              (event.currentTarget as HTMLElement).focus();
            }}
            onCloseAutoFocus={(event) => {
              event.preventDefault();
              if (opener instanceof HTMLElement && document.activeElement === document.body) opener.focus();
            }}
            onEscapeKeyDown={(event) => {
              if (within(event.target, "[data-own-escape]")) event.preventDefault();
            }}
            onInteractOutside={(event) => {
              if (within(event.target, ".toasts")) event.preventDefault();
            }}
            {...rest}
          />
        </div>
      </Radix.Portal>
    </Radix.Root>
  );
}

export const ModalTitle = Radix.Title;

function within(target: EventTarget | null, selector: string): boolean {
  return target instanceof Element && target.closest(selector) !== null;
}

interface DialogProps {
  title: string;
  wide?: boolean;
  onClose: () => void;
  children: ReactNode;
}

/** A titled modal, open for as long as it is rendered. Give its first field `autoFocus`. */
export function Dialog({ title, wide, onClose, children }: DialogProps): ReactNode {
  return (
    <Modal onClose={onClose} className={classes(wide && "wide")}>
      <div className="dialog-head row">
        <ModalTitle className="grow">{title}</ModalTitle>
        <IconButton label="Close" icon={X} onClick={onClose} />
      </div>
      <div className="dialog-body stack">{children}</div>
    </Modal>
  );
}
