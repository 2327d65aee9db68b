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

const named: Partial<Record<string, string>> = palette;
const forIds = [palette.blue, palette.green, palette.orange, palette.purple, palette.pink, palette.sky, palette.red];

/** The style for an element of class `toned`, from a palette name or `#rrggbb`. Anything else is grey. */
export function tone(color: string | null | undefined): CSSProperties {
  const value = color && /^#[0-9a-f]{6}$/i.test(color) ? color : named[color?.split("_")[0] ?? ""];
  return { "--tone": value ?? palette.gray } as CSSProperties;
}

/** A colour that is always the same for one person, org or board. */
export function toneOf(id: string): CSSProperties {
  let hash = 0;
  for (let i = 0; i < id.length; i++) hash = (hash * 31 + id.charCodeAt(i)) >>> 0;
  return tone(forIds[hash % forIds.length]);
}
