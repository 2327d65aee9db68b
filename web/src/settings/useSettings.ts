import { useQuery } from "@tanstack/react-query";
import { useContext } from "react";
import { data } from "../api/client";
import { useChange } from "../api/useChange";
import { usePersonalApi } from "../joining/personal";
import { OrgContext } from "../org/org";

const routes = { org: "/org/settings", member: "/me/org-settings", user: "/me/settings" } as const;

/** Any API client can store any JSON in these, so a reader checks what it finds. */
type Values = Record<string, unknown>;

interface Settings {
  /** Empty until they are read. A change shows at once, and goes again if it is refused. */
  settings: Values;
  loading: boolean;
  saving: boolean;
  /** Sets the keys given. Null removes one. */
  save: (values: Values, onSaved?: () => void) => void;
}

/** The settings of the org, of me in the org, or of me anywhere. */
export function useSettings(scope: keyof typeof routes): Settings {
  const personal = usePersonalApi();
  const org = useContext(OrgContext);
  const api = org && scope !== "user" ? org.api : personal;
  const key = `${scope}-settings`;
  const query = useQuery({ queryKey: [key], queryFn: () => data(api.GET(routes[scope])), retry: false });
  const change = useChange([key], (body: Values) => api.PATCH(routes[scope], { body }));
  return {
    settings: { ...query.data, ...(change.isPending && change.variables) },
    loading: query.isPending || (query.isFetching && !query.isFetchedAfterMount),
    saving: change.isPending,
    save: (values, onSuccess) => change.mutate(values, { onSuccess }),
  };
}

export function textsIn(value: unknown): string[] | undefined {
  return Array.isArray(value) ? value.filter((each) => typeof each === "string") : undefined;
}

/** The lists that a new board of the org starts with. */
export function starterLists(orgSettings: Values): string[] {
  return textsIn(orgSettings.starter_lists) ?? ["To do", "Doing", "Done"];
}
