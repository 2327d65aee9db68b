import {
  DndContext,
  DragOverlay,
  MouseSensor,
  TouchSensor,
  useSensor,
  useSensors,
  type Announcements,
  type PointerSensorProps,
} from "@dnd-kit/core";
import type { MouseEvent, ReactNode, RefObject, SyntheticEvent, TouchEvent } from "react";
import { flushSync } from "react-dom";
import { CardFace } from "../board/CardFace";
import { useBoard } from "../board/session";
import { useSignal } from "../ui/signal";
import { followPointer } from "./pointer";

/** dnd-kit forgets a drag that ends before React has drawn its start, as a flick on a busy page does. */
function startingAtOnce(props: PointerSensorProps): PointerSensorProps {
  return { ...props, onStart: (point) => flushSync(() => props.onStart(point)) };
}

/** A press in a field selects text. One in a menu or dialog only arrives here because React carries it out of a portal. */
function mayDrag({ target, currentTarget }: SyntheticEvent): boolean {
  return target instanceof Element && currentTarget.contains(target) && !target.closest("textarea");
}

class Mouse extends MouseSensor {
  static override activators = [
    { eventName: "onMouseDown" as const, handler: (event: MouseEvent) => event.button === 0 && mayDrag(event) },
  ];

  constructor(props: PointerSensorProps) {
    super(startingAtOnce(props));
  }
}

class Touch extends TouchSensor {
  static override activators = [
    {
      eventName: "onTouchStart" as const,
      handler: (event: TouchEvent) => event.touches.length === 1 && mayDrag(event),
    },
  ];

  constructor(props: PointerSensorProps) {
    super(startingAtOnce(props));
  }
}

const mouseOptions = { activationConstraint: { distance: 5 } };
// A swipe scrolls; only a held finger drags.
const touchOptions = { activationConstraint: { delay: 220, tolerance: 8 } };
// Scrolling follows the column under the pointer, and announcements name lists and positions: both are our own.
const noAutoScroll = { enabled: false, layoutShiftCompensation: false };
const quiet = (): undefined => undefined;
const announcements: Announcements = { onDragStart: quiet, onDragOver: quiet, onDragEnd: quiet, onDragCancel: quiet };
const accessibility = { announcements, restoreFocus: false };
const cardsInPreview = 8;

export const dragHelpId = "drag-help";

/** Lets the cards and lists inside be dragged by mouse and touch. */
export function DragArea({
  board,
  children,
}: {
  board: RefObject<HTMLElement | null>;
  children: ReactNode;
}): ReactNode {
  const { dragging } = useBoard();
  const sensors = useSensors(useSensor(Mouse, mouseOptions), useSensor(Touch, touchOptions));
  return (
    <DndContext
      sensors={sensors}
      autoScroll={noAutoScroll}
      accessibility={accessibility}
      onDragStart={({ active, activatorEvent }) => {
        const signal = dragging.lift(String(active.id), "pointer");
        if (signal && board.current) followPointer(board.current, dragging, activatorEvent, signal);
      }}
      onDragEnd={() => dragging.drop()}
      onDragCancel={() => dragging.cancel()}
    >
      {children}
      <DragOverlay className="drag-overlay" dropAnimation={null} zIndex={10}>
        <Carried />
      </DragOverlay>
      <p id={dragHelpId} hidden>
        Press Space to pick up, the arrow keys to move, Space to put down, or Escape to cancel.
      </p>
      <Announcer />
    </DndContext>
  );
}

function Carried(): ReactNode {
  const drag = useSignal(useBoard().dragging.current);
  if (drag?.card) {
    return (
      <div className="card" aria-hidden>
        <CardFace card={drag.card} />
      </div>
    );
  }
  const column = drag?.columns.find(({ list }) => list.id === drag.id);
  if (!column) return null;
  return (
    <div className="list" aria-hidden>
      <div className="list-head">
        <h2 className="inline-edit">{column.list.title}</h2>
      </div>
      <div className="cards">
        {column.cards.slice(0, cardsInPreview).map((card) => (
          <div key={card.id} className="slot">
            <div className="card">
              <CardFace card={card} />
            </div>
          </div>
        ))}
      </div>
    </div>
  );
}

function Announcer(): ReactNode {
  return (
    <p className="visually-hidden" aria-live="assertive">
      {useSignal(useBoard().dragging.announcement)}
    </p>
  );
}
