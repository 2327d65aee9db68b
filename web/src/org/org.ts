import { createContext, useContext } from "react";
import type { Api, Send, TokenSource } from "../api/client";
import type { Socket } from "../api/socket";
import type { Me } from "../api/types";

/** The org in this tab's URL, and the means to act in it. */
export interface Org {
  me: Me;
  api: Api;
  /** For requests that are not JSON, such as uploads and downloads. */
  send: Send;
  token: TokenSource;
  socket: Socket;
  /** Whether my role has a permission, such as "card:update". */
  can: (permission: string) => boolean;
  /** The URL of a page of this org: `path("/members")`. */
  path: (page?: string) => string;
}

export const OrgContext = createContext<Org | null>(null);

export function useOrg(): Org {
  const org = useContext(OrgContext);
  if (!org) throw new Error("useOrg needs a page inside an org");
  return org;
}

export function orgPath(slug: string, page = ""): string {
  return `/o/${encodeURIComponent(slug)}${page}`;
}
