import { useMutation, useQueryClient, type UseMutationResult } from "@tanstack/react-query";

/** Reads again the queries whose keys start with these words. */
export function useRefetch(...keys: string[]): () => Promise<unknown> {
  const queries = useQueryClient();
  return () => Promise.all(keys.map((key) => queries.invalidateQueries({ queryKey: [key] })));
}

/** A write that stays pending until the queries under `keys` show its result. */
export function useChange<Input = void, Result = unknown>(
  keys: string[],
  write: (input: Input) => Promise<Result>,
): UseMutationResult<Result, Error, Input> {
  return useMutation({ mutationFn: write, onSettled: useRefetch(...keys) });
}
