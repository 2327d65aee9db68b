import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { data } from "../api/client";
import type { Schemas } from "../api/types";
import { useOrg } from "../org/org";

export type Billing = Schemas["Billing"];

export const planNames: Record<Billing["plan"], string> = { none: "Self-hosted", free: "Free", pro: "Pro" };

/** The plan and its usage, for those who may see them. */
export function useBilling(): UseQueryResult<Billing> {
  const { api, can } = useOrg();
  return useQuery({ queryKey: ["billing"], queryFn: () => data(api.GET("/billing")), enabled: can("billing:read") });
}

export function paymentFailed({ subscription }: Billing): boolean {
  return subscription?.status === "past_due" || subscription?.status === "unpaid";
}
