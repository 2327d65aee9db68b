// Every page around the board, and its place in the navigation. Pages are loaded when first opened.

import { LayoutGrid, type LucideIcon } from "lucide-react";
import { lazy, type ComponentType } from "react";
import type { Org } from "../org/org";

export interface OrgPage {
  /** Under `/o/<slug>`, in wouter's pattern syntax. */
  path: string;
  component: ComponentType;
  /** Whether this person may open it. Anyone may if it is left out. */
  allowed?: (org: Org) => boolean;
  /** Its entry in the sidebar and the command palette. `extra` is drawn after the label, for a count. */
  nav?: { label: string; icon: LucideIcon; group: "work" | "manage"; extra?: ComponentType };
}

export const orgPages: OrgPage[] = [
  {
    path: "",
    component: lazy(() => import("../boards/BoardsPage")),
    nav: { label: "All boards", icon: LayoutGrid, group: "work" },
  },
];

/** Pages of a signed-in person outside any org. Those with a `menu` are offered in the org switcher. */
export const personalPages: { path: string; component: ComponentType; menu?: { label: string; icon: LucideIcon } }[] = [
  { path: "/", component: lazy(() => import("./Home")) },
];

/** Links in a board's menu to pages under `/o/<slug>/boards/<id>`. */
export const boardLinks: { path: string; label: string; icon: LucideIcon; allowed?: (org: Org) => boolean }[] = [];

/** Drawn above every page of an org, for notices such as a failed payment. */
export const orgNotices: ComponentType[] = [];
