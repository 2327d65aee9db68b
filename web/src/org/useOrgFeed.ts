import { useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import type { ServerEvent } from "../api/types";
import { useOrg } from "./org";

const gatherMs = 100;

/**
 * Watches the org's `boards` channel. An event about an entity refetches the queries whose key
 * starts with its plural: `board.updated` refetches `["boards", …]`.
 */
export function useOrgFeed(): void {
  const { socket } = useOrg();
  const queries = useQueryClient();
  useEffect(() => {
    const stale = new Set<string>();
    const refetch = (key: string): void => {
      if (stale.has(key)) return;
      stale.add(key);
      setTimeout(() => {
        stale.delete(key);
        void queries.invalidateQueries({ queryKey: [key] });
      }, gatherMs);
    };
    return socket.subscribe("boards", {}, (subscription) => {
      subscription.on("publication", ({ data }) => refetch(`${(data as ServerEvent).type.split(".")[0]}s`));
      subscription.on("subscribed", ({ recovered }) => {
        // Whatever was read before this moment may have missed something.
        if (!recovered) ["boards", "labels"].forEach(refetch);
      });
    });
  }, [socket, queries]);
}
