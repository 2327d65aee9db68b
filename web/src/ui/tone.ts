import type { CSSProperties } from "react";

/** The colours offered for labels and covers. */
export const palette = {
  green: "#2fa36b",
  lime: "#82b536",
  yellow: "#e2b203",
  orange: "#ee8434",
  red: "#e5484d",
  pink: "#e05aa6",
  purple: "#9061e0",
  blue: "#3e78e8",
  sky: "#2aa7c9",
  gray: "#7c8294",
} as const;

const forIds = ["#3e78e8", "#1f9d8b", "#c9578f", "#9061e0", "#4f9a4a", "#2aa7c9", "#6366d9"];

/** The style for an element of class `toned`, from `#rrggbb`. */
export function tone(color: string | null | undefined): CSSProperties {
  return { "--tone": color ?? palette.gray } as CSSProperties;
}

/** A colour that is always the same for one person, org or board. */
export function toneOf(id: string): CSSProperties {
  let hash = 0;
  for (let i = 0; i < id.length; i++) hash = (hash * 31 + id.charCodeAt(i)) >>> 0;
  return tone(forIds[hash % forIds.length]);
}

export function boardTone({ id, color }: { id: string; color: string | null }): CSSProperties {
  return color ? tone(color) : toneOf(id);
}
