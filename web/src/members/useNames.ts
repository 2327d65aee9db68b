import { useQuery } from "@tanstack/react-query";
import { allPages } from "../api/client";
import type { Member } from "../api/types";
import { useOrg } from "../org/org";
import { nameOf, useMembers } from "../org/useMembers";

/** Those who left or were removed, as far as I may know. */
export function useFormerMembers(): Member[] {
  const { api, can } = useOrg();
  const { data = [] } = useQuery({
    queryKey: ["members", "former"],
    queryFn: () => allPages((cursor) => api.GET("/members", { params: { query: { cursor, removed: true } } })),
    enabled: can("member:update"),
    staleTime: 60_000,
  });
  return data;
}

/** Names a user. No user means that the server itself acted. */
export function useNames(): (user: string | null | undefined) => string {
  const members = useMembers().data;
  const former = useFormerMembers();
  return (user) => {
    if (!user) return "Boardcast";
    return members ? nameOf(members.get(user) ?? former.find(({ user_id }) => user_id === user)) : "Someone";
  };
}

/** The choices of a filter by member. */
export function useMemberOptions(): [id: string, name: string][] {
  const members = [...(useMembers().data?.values() ?? []), ...useFormerMembers()];
  return members.map((member) => [member.user_id, nameOf(member)]);
}
