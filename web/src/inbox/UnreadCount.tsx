import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { data } from "../api/client";
import { useOrg } from "../org/org";
import { Badge } from "../ui/Badge";

/** The inbox has no channel, so it is polled while the tab shows. */
export const inboxPollMs = 20_000;

export function useUnreadCount(): number {
  const { api } = useOrg();
  const { data: page } = useQuery({
    queryKey: ["inbox", "count"],
    queryFn: () => data(api.GET("/inbox", { params: { query: { unread: true, limit: 1 } } })),
    refetchInterval: inboxPollMs,
  });
  return page?.unread_count ?? 0;
}

export function UnreadCount(): ReactNode {
  const count = useUnreadCount();
  return (
    count > 0 && (
      <Badge intent="accent">
        {count > 99 ? "99+" : count} <span className="visually-hidden">unread</span>
      </Badge>
    )
  );
}
