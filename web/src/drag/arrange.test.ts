import { expect, test } from "vitest";
import type { Column } from "../replica/view";
import { anchor, rearranged } from "./arrange";

const items = (ids: string) => [...ids].map((id) => ({ id }));
const board = ["A123", "B45", "C"].map(([id, ...cards]) => ({
  list: { id },
  cards: items(cards.join("")),
})) as unknown as Column[];
const written = (columns: readonly Column[]) =>
  columns.map(({ list, cards }) => list.id + cards.map(({ id }) => id).join("")).join(" ");

test.each([
  ["1", 0, 1, "A213 B45 C"],
  ["3", 0, 0, "A312 B45 C"],
  ["2", 1, 9, "A13 B452 C"],
  ["4", 2, 1, "A123 B5 C4"],
  ["A", 2, 0, "B45 C A123"],
])("%s moves to column %i, row %i", (id, column, row, want) => {
  expect(written(rearranged(board, id, { column, row }))).toBe(want);
});

test("a move to the same place or off the board changes nothing", () => {
  expect(rearranged(board, "3", { column: 0, row: 7 })).toBe(board);
  expect(rearranged(board, "1", { column: -1, row: 0 })).toBe(board);
  expect(rearranged(board, "C", { column: 3, row: 0 })).toBe(board);
});

test("a drop names the nearest neighbour that others have not taken away", () => {
  expect(anchor(items("123"), items("3219"))).toBe("3");
  expect(anchor(items("123"), items("19"))).toBe("1");
  expect(anchor(items("123"), items("9"))).toBeNull();
});
