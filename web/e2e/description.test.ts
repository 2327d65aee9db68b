import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import type { Card } from "../src/api/types.ts";
import { makeBoard, saved, tile, type TestBoard } from "./harness/board.ts";

const field = (page: Page) => page.getByRole("textbox", { name: "Description" });
const save = (page: Page) => page.getByRole("button", { name: "Save", exact: true }).click();
const stored = async (board: TestBoard, card: string) =>
  (await board.rest<Card>("GET", `/cards/${board.id(card)}`)).description;

async function write(page: Page, card: string, text: string) {
  await tile(page, card).click();
  await page.getByRole("button", { name: "Add a description" }).click();
  await field(page).fill(text);
}

/** Holds the page's card updates on their way to the server, until the returned function is called. */
async function holdSaves(page: Page) {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/api/v1/cards/*", async (route) => {
    if (route.request().method() === "PATCH") await released;
    await route.continue();
  });
  return release;
}

test("when two people save one description, the second sees the conflict and keeps their text", async () => {
  const board = await makeBoard({ Todo: ["a"] });
  const [first, second] = await Promise.all([
    board.open("admin"),
    board.open("member", { expectedErrors: /status of 412/ }),
  ]);
  await Promise.all([write(first, "a", "First version"), write(second, "a", "Second version")]);
  const release = await holdSaves(second);
  await save(second);
  await save(first);
  await expect.poll(() => stored(board, "a")).toBe("First version");
  release();

  await second.getByText("Someone else changed this description").waitFor();
  await second.getByRole("dialog").getByText("First version").waitFor();
  expect(await field(second).inputValue()).toBe("Second version");
  expect(await stored(board, "a")).toBe("First version");

  await second.getByRole("button", { name: "Replace with mine" }).click();
  await first.getByRole("dialog").getByText("Second version").waitFor();
  expect(await field(first).count()).toBe(0);
});

test("a move or a label change by someone else is no conflict", async () => {
  const board = await makeBoard({ Todo: ["a"], Doing: [] });
  const page = await board.open("member", { expectedErrors: /status of 412/ });
  await write(page, "a", "Mine");
  const release = await holdSaves(page);
  await save(page);
  await board.rest("POST", `/cards/${board.id("a")}/move`, { list_id: board.id("Doing"), after_id: null });
  const label = await board.rest("POST", "/labels", { name: `Late ${board.boardId.slice(0, 4)}` });
  await board.rest("PATCH", `/cards/${board.id("a")}`, { add_label_ids: [label.id] });
  release();

  await saved(page);
  expect(await stored(board, "a")).toBe("Mine");
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("a draft survives closing the card, a remote update and a reload", async () => {
  const board = await makeBoard({ Todo: ["a"] });
  const page = await board.open("member");
  await write(page, "a", "Half a thought");
  await page.keyboard.press("Escape");
  await tile(page, "a").click();
  expect(await field(page).inputValue()).toBe("Half a thought");

  await board.rest("PATCH", `/cards/${board.id("a")}`, { title: "Renamed", description: "Theirs" });
  await page.getByRole("dialog", { name: "Renamed" }).waitFor();
  expect(await field(page).inputValue()).toBe("Half a thought");

  await page.reload();
  expect(await field(page).inputValue()).toBe("Half a thought");
  await page.getByRole("button", { name: "Keep theirs" }).click();
  await page.reload();
  await page.getByRole("button", { name: "Edit description" }).waitFor();
});

test("a slow save never lands on the next card opened", async () => {
  const board = await makeBoard({ Todo: ["a", "b"] });
  const page = await board.open("member");
  await write(page, "a", "For a");
  const release = await holdSaves(page);
  await save(page);
  await page.keyboard.press("Escape");
  await write(page, "b", "For b, unsaved");
  release();

  await saved(page);
  expect([await stored(board, "a"), await stored(board, "b")]).toEqual(["For a", ""]);
  expect(await field(page).inputValue()).toBe("For b, unsaved");
});
