// The arithmetic of a drag, apart from any pointer or element.

import type { Column } from "../replica/view";

export type Direction = "left" | "right" | "up" | "down";

export const arrows: Partial<Record<string, Direction>> = {
  ArrowLeft: "left",
  ArrowRight: "right",
  ArrowUp: "up",
  ArrowDown: "down",
};

export interface Place {
  column: number;
  /** Zero for a list. */
  row: number;
}

export function placeOf(columns: readonly Column[], id: string): Place | undefined {
  for (const [column, { list, cards }] of columns.entries()) {
    const row = list.id === id ? 0 : cards.findIndex((card) => card.id === id);
    if (row >= 0) return { column, row };
  }
  return undefined;
}

export function step({ column, row }: Place, direction: Direction): Place {
  const by = direction === "left" || direction === "up" ? -1 : 1;
  return direction === "left" || direction === "right"
    ? { column: column + by, row }
    : { column, row: Math.max(0, row + by) };
}

/** The columns with a card or list at another place. Columns that this leaves alone stay the same objects. */
export function rearranged(columns: readonly Column[], id: string, to: Place): readonly Column[] {
  const from = placeOf(columns, id);
  const source = from && columns[from.column];
  const target = columns[to.column];
  if (!source || !target) return columns;
  if (source.list.id === id) {
    return source === target ? columns : columns.toSpliced(from.column, 1).toSpliced(to.column, 0, source);
  }

  const card = source.cards[from.row];
  const others = target.cards.filter((each) => each !== card);
  const row = Math.min(to.row, others.length);
  if (!card || (source === target && row === from.row)) return columns;
  return columns
    .with(from.column, { ...source, cards: source.cards.toSpliced(from.row, 1) })
    .with(to.column, { ...target, cards: others.toSpliced(row, 0, card) });
}

/**
 * The neighbour to name in a move: the nearest item before the dropped one that is still there.
 * The screen stands still during a drag, so others may have moved some of them meanwhile.
 */
export function anchor(before: readonly { id: string }[], current: readonly { id: string }[]): string | null {
  const present = new Set(current.map(({ id }) => id));
  return before.findLast(({ id }) => present.has(id))?.id ?? null;
}
