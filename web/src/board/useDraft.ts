import { useOrg } from "../org/org";
import { readStored, useStored } from "../ui/stored";

/**
 * Unsent text. It belongs to one person and one thing, and outlives the field, the page and the tab.
 * The third element reads it afresh, for code that runs after a request.
 */
export function useDraft<T = string>(kind: string, id: string): [T | null, (draft: T | null) => void, () => T | null] {
  const { org, user } = useOrg().me;
  const key = `draft:${org.id}:${user.id}:${kind}:${id}`;
  return [...useStored<T>(key), () => readStored<T>(key)];
}
