import { useEffect, useRef, type RefObject } from "react";
import { useSelected } from "../ui/signal";
import { useBoard } from "./session";

/** Focuses an element when the session asks for its card or list, also if it is only drawn later. */
export function useWantedFocus<T extends HTMLElement>(id: string): RefObject<T | null> {
  const { focus } = useBoard();
  const ref = useRef<T>(null);
  const wanted = useSelected(focus, (wantedId) => wantedId === id);
  useEffect(() => {
    if (!wanted) return;
    ref.current?.focus({ preventScroll: true });
    ref.current?.scrollIntoView({ block: "nearest", inline: "nearest" });
    focus.set(null);
  }, [wanted, focus]);
  return ref;
}
