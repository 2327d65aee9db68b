import { useEffect, useRef } from "react";
import { useBoard } from "../board/session";

const pauseMs = 4_000;

/** Returns a function to call on each keystroke. The others see "typing" until a pause. */
export function useTyping(): () => void {
  const { presence } = useBoard();
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(
    () => () => {
      clearTimeout(timer.current);
      presence.tell({ editing: false });
    },
    [presence],
  );
  return () => {
    presence.tell({ editing: true });
    clearTimeout(timer.current);
    timer.current = setTimeout(() => presence.tell({ editing: false }), pauseMs);
  };
}
