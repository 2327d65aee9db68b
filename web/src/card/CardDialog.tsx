import { SearchX } from "lucide-react";
import { useEffect, type ReactNode } from "react";
import { navigate } from "wouter/use-browser-location";
import { useBoard } from "../board/session";
import { useOrg } from "../org/org";
import { Dialog } from "../ui/Dialog";
import { useSelected } from "../ui/signal";
import { EmptyState, Spinner } from "../ui/States";
import { OpenCard } from "./OpenCard";
import "./card.css";
import "./sections.css";

export default function CardDialog({ cardId }: { cardId: string }): ReactNode {
  const session = useBoard();
  const { replica, presence } = session;
  const { path } = useOrg();
  const card = useSelected(replica.view, (view) => view?.card(cardId));
  const searched = useSelected(replica.status, ({ withArchived }) => withArchived);

  useEffect(() => {
    if (!card) replica.includeArchived();
  }, [card, replica]);
  useEffect(() => {
    presence.tell({ card_id: cardId });
    return () => presence.tell({ card_id: null });
  }, [cardId, presence]);

  const close = (): void => navigate(path(`/boards/${session.id}`) + location.search);
  if (card) return <OpenCard card={card} onClose={close} />;
  return (
    <Dialog title="Card" onClose={close}>
      {searched ? (
        <EmptyState icon={SearchX} title="This card is not on this board">
          It was deleted, or moved to another board.
        </EmptyState>
      ) : (
        <Spinner />
      )}
    </Dialog>
  );
}
