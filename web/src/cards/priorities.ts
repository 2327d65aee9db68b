import type { Card } from "../api/types";

export const priorityNames: Record<Card["priority"], string> = {
  urgent: "Urgent",
  high: "High",
  medium: "Medium",
  low: "Low",
  none: "None",
};
