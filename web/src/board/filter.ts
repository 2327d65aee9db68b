import { useMemo } from "react";
import { navigate, useSearch } from "wouter/use-browser-location";
import type { Card } from "../api/types";
import type { Column } from "../replica/view";
import { useSelected } from "../ui/signal";
import { matchesWords } from "../ui/text";
import { useBoard } from "./session";

/** The filter lives in the URL, so that it survives a reload and can be sent to someone. */
export function useFilter(): URLSearchParams {
  const search = useSearch();
  return useMemo(() => new URLSearchParams(search), [search]);
}

export function setFilter(name: string, values: string[]): void {
  const params = new URLSearchParams(location.search);
  params.delete(name);
  for (const value of values.filter(Boolean)) params.append(name, value);
  navigate(location.pathname + (params.size > 0 ? `?${params.toString()}` : ""), { replace: true });
}

function matcher(filter: URLSearchParams): ((card: Card) => boolean) | undefined {
  const query = filter.get("q");
  if (!query) return undefined;
  const matches = matchesWords(query);
  return (card) => matches(`${card.title} ${card.description}`);
}

const noColumns: readonly Column[] = [];

export function useFilteredColumns(): readonly Column[] {
  const columns = useSelected(useBoard().replica.view, (view) => view?.columns ?? noColumns);
  const filter = useFilter();
  const narrow = useMemo(() => {
    const matches = matcher(filter);
    if (!matches) return undefined;
    // Remembered by column, so that an untouched column stays the same object and is not redrawn.
    const known = new WeakMap<Column, Column>();
    return (column: Column): Column => {
      const narrowed = known.get(column) ?? { ...column, cards: column.cards.filter(matches) };
      known.set(column, narrowed);
      return narrowed;
    };
  }, [filter]);
  return useMemo(() => (narrow ? columns.map(narrow) : columns), [columns, narrow]);
}
