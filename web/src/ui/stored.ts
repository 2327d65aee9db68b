import { useCallback, useMemo, useSyncExternalStore } from "react";
import { Signal } from "../replica/signal";

// Where the browser refuses a write (storage is full), the value lasts as long as the tab.
const unsaved = new Map<string, string>();
const writes = new Signal(0);
window.addEventListener("storage", () => writes.set(writes.get() + 1));

function raw(key: string): string | null {
  return unsaved.get(key) ?? localStorage.getItem(`boardcast:${key}`);
}

export function readStored<T>(key: string): T | null {
  return parse<T>(raw(key));
}

function parse<T>(text: string | null): T | null {
  try {
    return text === null ? null : (JSON.parse(text) as T);
  } catch {
    return null;
  }
}

/** Keeps a value across reloads. Null removes it. */
export function writeStored(key: string, value: unknown): void {
  unsaved.delete(key);
  try {
    if (value === null) localStorage.removeItem(`boardcast:${key}`);
    else localStorage.setItem(`boardcast:${key}`, JSON.stringify(value));
  } catch {
    unsaved.set(key, JSON.stringify(value));
  }
  writes.set(writes.get() + 1);
}

export function storedKeys(prefix: string): string[] {
  return Object.keys(localStorage)
    .filter((key) => key.startsWith(`boardcast:${prefix}`))
    .map((key) => key.slice("boardcast:".length));
}

/** State that survives a reload and is shared between tabs. */
export function useStored<T>(key: string): [T | null, (value: T | null) => void] {
  const text = useSyncExternalStore(writes.subscribe, () => raw(key));
  return [useMemo(() => parse<T>(text), [text]), useCallback((value) => writeStored(key, value), [key])];
}
