import type { ReactNode } from "react";
import { Link, useLocation } from "wouter";

/** Links between the parts of one page. An entry of false is left out. */
export function Tabs({ label, tabs }: { label: string; tabs: ([text: string, href: string] | false)[] }): ReactNode {
  const [here] = useLocation();
  return (
    <nav className="tabs" aria-label={label}>
      {tabs
        .filter((tab) => tab !== false)
        .map(([text, href]) => (
          <Link key={href} href={href} aria-current={href === here ? "page" : undefined}>
            {text}
          </Link>
        ))}
    </nav>
  );
}
