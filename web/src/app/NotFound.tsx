import { Compass } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { EmptyState } from "../ui/States";

export function NotFound({ home }: { home: string }): ReactNode {
  return (
    <EmptyState
      main
      icon={Compass}
      title="There is no such page"
      actions={
        <Link className="button" href={home}>
          Go to boards
        </Link>
      }
    >
      The link may be mistyped, or the page may have moved.
    </EmptyState>
  );
}
