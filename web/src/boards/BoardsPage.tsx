import { LayoutGrid, Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Link } from "wouter";
import type { Board } from "../api/types";
import { useOrg } from "../org/org";
import { Button } from "../ui/Button";
import { Page } from "../ui/Page";
import { EmptyState, Loaded } from "../ui/States";
import { Time } from "../ui/Time";
import { toneOf } from "../ui/tone";
import { NewBoardDialog } from "./NewBoardDialog";
import { useBoards } from "./useBoards";
import "./boards.css";

export default function BoardsPage(): ReactNode {
  const { me, can } = useOrg();
  const boards = useBoards();
  const [creating, setCreating] = useState(false);
  const newBoard = can("board:create") && (
    <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
      New board
    </Button>
  );
  return (
    <Page
      title="Boards"
      description={`Everything that ${me.org.name} is working on.`}
      actions={!!boards.data?.length && newBoard}
    >
      <Loaded query={boards}>
        {(items) =>
          items.length === 0 ? (
            <EmptyState icon={LayoutGrid} title="No boards yet" actions={newBoard}>
              {newBoard
                ? "A board holds one project's lists and cards."
                : "Boards appear here as your team makes them."}
            </EmptyState>
          ) : (
            <ul className="board-grid plain-list">
              {items.map((board) => (
                <BoardLink key={board.id} board={board} />
              ))}
            </ul>
          )
        }
      </Loaded>
      {creating && <NewBoardDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}

function BoardLink({ board }: { board: Board }): ReactNode {
  const { path } = useOrg();
  // A little sketch of a board, different for each.
  const heights = [...board.id.slice(0, 4)].map((digit) => 34 + parseInt(digit, 16) * 4);
  return (
    <li>
      <Link className="board-link toned" style={toneOf(board.id)} href={path(`/boards/${board.id}`)}>
        <span className="board-sketch">
          {heights.map((height, index) => (
            <span key={index} style={{ height: `${height}%` }} />
          ))}
        </span>
        <strong className="truncate" dir="auto">
          {board.title}
        </strong>
        <span className="small muted">
          Created <Time at={board.created_at} />
        </span>
      </Link>
    </li>
  );
}
