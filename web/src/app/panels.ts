import { Signal } from "../replica/signal";

/** Which of the shell's own layers is open. */
export const panel = new Signal<"palette" | "help" | "navigation" | null>(null);
