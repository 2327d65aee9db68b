import { SearchX } from "lucide-react";
import { useEffect, useState, type ReactNode } from "react";
import { Link, useRoute } from "wouter";
import { hasStatus } from "../api/problem";
import { useOrg } from "../org/org";
import { deferred } from "../ui/deferred";
import { useSelected, useSignal } from "../ui/signal";
import { EmptyState, ErrorState } from "../ui/States";
import { BoardHeader } from "./BoardHeader";
import { Columns } from "./Columns";
import { DirectoryProvider } from "./directory";
import { SelectionBar } from "./SelectionBar";
import { BoardContext, BoardSession, useBoard } from "./session";
import "./board.css";
import "./toolbars.css";

const CardDialog = deferred(() => import("../card/CardDialog"));

export default function BoardPage({ boardId }: { boardId: string }): ReactNode {
  const org = useOrg();
  const [session] = useState(() => new BoardSession(org, boardId));
  useEffect(() => session.start(), [session]);
  return (
    <BoardContext value={session}>
      <DirectoryProvider>
        <Board />
      </DirectoryProvider>
    </BoardContext>
  );
}

function Board(): ReactNode {
  const { path } = useOrg();
  const { replica } = useBoard();
  const loaded = useSelected(replica.view, (view) => view !== undefined);
  const gone = useSelected(replica.status, ({ gone, error }) => gone || hasStatus(error, 400, 422));

  useEffect(() => {
    // Fetched once the board is up, so that a card opens at once, and opens offline.
    if (loaded) CardDialog.preloadSoon();
  }, [loaded]);

  if (gone) {
    return (
      <EmptyState
        main
        icon={SearchX}
        title={loaded ? "This board was deleted" : "There is no such board"}
        actions={
          <Link className="button" href={path()}>
            Go to boards
          </Link>
        }
      >
        {loaded ? "It stays in the bin for 30 days." : "It may have been deleted, or the link may be wrong."}
      </EmptyState>
    );
  }
  if (!loaded) return <Waiting />;
  return (
    <div className="board">
      <BoardHeader />
      <Columns />
      <SelectionBar />
      <OpenCard />
    </div>
  );
}

function OpenCard(): ReactNode {
  const [, params] = useRoute("/o/:slug/boards/:boardId/cards/:cardId");
  // Keyed, so that nothing typed or in flight for one card can reach the next.
  return params && <CardDialog key={params.cardId} cardId={params.cardId} />;
}

function Waiting(): ReactNode {
  const { replica } = useBoard();
  const { error } = useSignal(replica.status);
  if (error) return <ErrorState error={error} onRetry={() => void replica.catchUp()} />;
  return (
    <div className="board-skeleton loading" role="status" aria-label="Loading">
      {[340, 220, 280].map((height) => (
        <div key={height} className="skeleton" style={{ height }} />
      ))}
    </div>
  );
}
