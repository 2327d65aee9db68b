import { useSyncExternalStore } from "react";
import type { Signal } from "../replica/signal";

export function useSignal<T>(signal: Signal<T>): T {
  return useSyncExternalStore(signal.subscribe, signal.get);
}

/** Redraws only when the selected part changes, so `select` must return a primitive or a stable object. */
export function useSelected<T, Part>(signal: Signal<T>, select: (value: T) => Part): Part {
  return useSyncExternalStore(signal.subscribe, () => select(signal.get()));
}
