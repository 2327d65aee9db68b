import { SearchX, X } from "lucide-react";
import { useEffect, type ReactNode } from "react";
import { navigate } from "wouter/use-browser-location";
import type { Card } from "../api/types";
import { useBoard } from "../board/session";
import { useOrg } from "../org/org";
import { CardVisitors } from "../presence/People";
import { IconButton } from "../ui/Button";
import { Dialog, Modal, ModalTitle } from "../ui/Dialog";
import { InlineEdit } from "../ui/InlineEdit";
import { useSelected } from "../ui/signal";
import { EmptyState, Spinner } from "../ui/States";
import { Description } from "./Description";
import "./card.css";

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

function OpenCard({ card, onClose }: { card: Card; onClose: () => void }): ReactNode {
  const { actions } = useBoard();
  const editable = useOrg().can("card:update");
  return (
    <Modal className="card-dialog" onClose={onClose}>
      <div className="card-dialog-head">
        <ModalTitle className="grow">
          <InlineEdit
            label="Card title"
            value={card.title}
            readOnly={!editable}
            onSave={(title) => void actions.updateCard(card, { title })}
          />
        </ModalTitle>
        <CardVisitors cardId={card.id} />
        <IconButton label="Close" icon={X} onClick={onClose} />
      </div>
      <div className="card-dialog-body">
        <div className="card-main">
          <Description card={card} editable={editable} />
        </div>
      </div>
    </Modal>
  );
}
