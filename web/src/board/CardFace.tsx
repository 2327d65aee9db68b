import { Text } from "lucide-react";
import type { ReactNode } from "react";
import type { Card } from "../api/types";

/** What a card shows on the board. */
export function CardFace({ card }: { card: Card }): ReactNode {
  return (
    <>
      <span className="card-title" dir="auto">
        {card.title}
      </span>
      <span className="card-facts">{card.description && <Text role="img" aria-label="Has a description" />}</span>
    </>
  );
}
