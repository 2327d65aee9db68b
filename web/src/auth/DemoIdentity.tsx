import { ChevronRight } from "lucide-react";
import { useMemo, useState, type ReactNode } from "react";
import { json, sendAnonymously } from "../api/client";
import { Avatar } from "../ui/Avatar";
import { Splash } from "../ui/Page";
import { IdentityContext, type Identity } from "./identity";
import { cached } from "./tokens";
import "./auth.css";

export interface DemoOrg {
  org: string;
  name: string;
  users: string[];
}

const storageKey = "boardcast:demo-user";

const abilities: Partial<Record<string, string>> = {
  owner: "Everything, billing included",
  admin: "Manages people and settings",
  member: "Edits boards",
  guest: "Reads boards",
};

/** Sign-in under `boardcast dev`. Each tab keeps its own user, and a new tab starts as the last one picked. */
export function DemoIdentity({ orgs, children }: { orgs: DemoOrg[]; children: ReactNode }): ReactNode {
  const [user, setUser] = useState(() => {
    const known = sessionStorage.getItem(storageKey) ?? localStorage.getItem(storageKey);
    if (known) sessionStorage.setItem(storageKey, known);
    return known;
  });

  const identity = useMemo<Identity>(
    () => ({
      mode: "dev",
      orgs: orgs.map(({ org, name }) => ({ slug: org, name })),
      tokens: (org = orgs[0]?.org) =>
        cached(async () => {
          const init = { method: "POST", body: { org, user } };
          return (await json<{ token: string }>(sendAnonymously, "/auth/dev/token", init)).token;
        }),
      refresh: () => Promise.resolve(),
      signOut() {
        for (const storage of [sessionStorage, localStorage]) storage.removeItem(storageKey);
        location.reload();
        return Promise.resolve();
      },
    }),
    [orgs, user],
  );
  if (user) return <IdentityContext value={identity}>{children}</IdentityContext>;

  function pick(name: string): void {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(storageKey, name);
    setUser(name);
  }

  return (
    <Splash title="Sign in">
      <h1>Pick a demo user</h1>
      <p className="muted">Open a second window as someone else to watch changes arrive live.</p>
      <ul className="plain-list choices">
        {orgs[0]?.users.map((name) => (
          <li key={name}>
            <button type="button" className="choice" onClick={() => pick(name)}>
              <Avatar id={name} name={name} size={34} decorative />
              <span className="grow">
                <strong>{name.charAt(0).toUpperCase() + name.slice(1)}</strong>
                <span className="muted small">{abilities[name]}</span>
              </span>
              <ChevronRight />
            </button>
          </li>
        ))}
      </ul>
    </Splash>
  );
}
