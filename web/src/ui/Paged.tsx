import { keepPreviousData, useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { data } from "../api/client";
import { Button } from "./Button";
import { Loaded } from "./States";

export type PagedQuery<T> = UseInfiniteQueryResult<T[]>;

/** A collection that is read a page at a time. While a new key loads, the last one's items stay. */
export function usePaged<T>(
  queryKey: unknown[],
  page: (cursor: string | undefined) => Promise<{ data?: { items: T[]; next_cursor?: string | null } }>,
  pollMs?: number,
): PagedQuery<T> {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam }) => data(page(pageParam)),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (last) => last.next_cursor,
    select: ({ pages }) => pages.flatMap(({ items }) => items),
    refetchInterval: pollMs,
    placeholderData: keepPreviousData,
  });
}

/** Shows what has been read of a collection, and a button for more. */
export function Paged<T>({
  query,
  children,
}: {
  query: PagedQuery<T>;
  children: (items: T[]) => ReactNode;
}): ReactNode {
  return (
    <>
      <Loaded query={query}>{children}</Loaded>
      {query.hasNextPage && (
        <Button busy={query.isFetchingNextPage} onClick={() => void query.fetchNextPage()}>
          {query.isFetchNextPageError ? "That could not be loaded. Try again" : "Show more"}
        </Button>
      )}
    </>
  );
}
