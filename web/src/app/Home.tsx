import { Building2 } from "lucide-react";
import type { ReactNode } from "react";
import { Redirect } from "wouter";
import { useIdentity } from "../auth/identity";
import { orgPath } from "../org/org";
import { Button } from "../ui/Button";
import { Splash } from "../ui/Page";
import { EmptyState } from "../ui/States";
import { readStored } from "../ui/stored";

/** Opens the org last used. */
export default function Home(): ReactNode {
  const identity = useIdentity();
  const last = readStored<string>("last-org");
  const org = identity.orgs.find(({ slug }) => slug === last) ?? identity.orgs[0];
  if (org) return <Redirect href={orgPath(org.slug)} replace />;
  return (
    <Splash title="Welcome">
      <EmptyState
        main
        icon={Building2}
        title="You are in no organisation yet"
        actions={<Button onClick={() => void identity.signOut()}>Sign out</Button>}
      >
        Ask an admin of your team to invite you.
      </EmptyState>
    </Splash>
  );
}
