import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { data } from "../api/client";
import { useOrg } from "../org/org";
import { Banner } from "../ui/Badge";
import { Time } from "../ui/Time";
import { useNames } from "./useNames";

/** Says where Clerk and this server disagree. A change that has not failed is only on its way. */
export function UnsentChanges(): ReactNode {
  const { api } = useOrg();
  const name = useNames();
  const { data: page } = useQuery({
    queryKey: ["members", "unsent"],
    queryFn: () => data(api.GET("/org/unsent-changes")),
    refetchInterval: 15_000,
  });
  const failed = page?.items.filter(({ error }) => error) ?? [];
  if (failed.length === 0) return null;
  return (
    <Banner intent="warning">
      <div className="lines">
        <strong>These changes hold here, but have not reached Clerk</strong>
        {failed.map(({ kind, subject, at, error, refused }) => (
          <p key={`${kind} ${subject}`}>
            {{ member: name(subject), org: "The organisation", invitation: `The invitation of ${subject}` }[kind]},{" "}
            <Time at={at} />. {refused ? "Clerk refused" : "Still trying"}: {error}
          </p>
        ))}
      </div>
    </Banner>
  );
}
