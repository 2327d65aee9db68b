import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { data } from "../api/client";
import type { Schemas } from "../api/types";
import { useOrg } from "../org/org";

/** The org's labels, kept current by its feed. */
export function useLabels(): UseQueryResult<Schemas["Label"][]> {
  const { api } = useOrg();
  return useQuery({
    queryKey: ["labels", "all"],
    queryFn: async () => (await data(api.GET("/labels"))).items,
    staleTime: 10_000,
  });
}
