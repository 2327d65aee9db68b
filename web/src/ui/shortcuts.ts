import { useEffect, useEffectEvent } from "react";

/** Whether a key press is meant for a field, a menu or a dialog, and so is no shortcut of the page. */
function taken(event: KeyboardEvent): boolean {
  const owners = "input, textarea, select, [contenteditable], [role=menu], [role=dialog]";
  return event.defaultPrevented || (event.target instanceof Element && event.target.closest(owners) !== null);
}

/** Binds single keys, such as "f", and chords with Ctrl or ⌘, written "mod+k". Chords also work inside fields. */
export function useShortcuts(bindings: Partial<Record<string, () => void>>): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const chord = event.ctrlKey || event.metaKey;
    const run = bindings[chord ? `mod+${event.key}` : event.key];
    if (!run || event.altKey || (!chord && taken(event))) return;
    event.preventDefault();
    run();
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => onKey(event);
    window.addEventListener("keydown", listener);
    return () => window.removeEventListener("keydown", listener);
  }, []);
}

export const modifierKey = /Mac|iPhone|iPad/.test(navigator.userAgent) ? "⌘" : "Ctrl";
