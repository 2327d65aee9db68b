import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { allPages } from "../api/client";
import type { Member } from "../api/types";
import { useOrg } from "./org";

/** The org's members, by user id. */
export function useMembers(): UseQueryResult<ReadonlyMap<string, Member>> {
  const { api } = useOrg();
  return useQuery({
    queryKey: ["members", "by-id"],
    queryFn: () => allPages((cursor) => api.GET("/members", { params: { query: { cursor } } })),
    select: byUserId,
    staleTime: 60_000,
  });
}

function byUserId(members: Member[]): ReadonlyMap<string, Member> {
  return new Map(members.map((member) => [member.user_id, member]));
}

export function nameOf(member: Member | undefined): string {
  return member ? member.name || member.email || "Unnamed member" : "Former member";
}
