import type { Card } from "../api/types";
import { dayOf, startOf } from "../ui/days";

export const horizons = ["Overdue", "Today", "Next 7 days", "Later", "No due date", "Done"] as const;

/** How soon a card is due, by the browser's calendar. An all-day date lasts until its day is over. */
export function horizonOf(card: Pick<Card, "done" | "due_on" | "due_at">, now: number): (typeof horizons)[number] {
  const day = card.due_on ?? (card.due_at && dayOf(card.due_at));
  const today = dayOf(now);
  if (card.done) return "Done";
  if (!day) return "No due date";
  if (card.due_at ? new Date(card.due_at).getTime() < now : day < today) return "Overdue";
  if (day === today) return "Today";
  return day <= dayOf(startOf(today, 7)) ? "Next 7 days" : "Later";
}
