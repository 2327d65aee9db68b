import type { TokenSource } from "../api/client";

/** Keeps a token until most of its life has passed. Its life is read as a span, since this computer's clock may be wrong. */
export function cached(mint: () => Promise<string>): TokenSource {
  let held: Promise<string> | undefined;
  let renewAt = 0;
  return (fresh) => {
    const minting = renewAt === Infinity;
    if (held && (minting || (!fresh && Date.now() < renewAt))) return held;
    renewAt = Infinity;
    held = mint().then((token) => {
      renewAt = Date.now() + lifetimeMs(token) * 0.8;
      return token;
    });
    held.catch(() => (renewAt = 0));
    return held;
  };
}

function lifetimeMs(jwt: string): number {
  const payload = (jwt.split(".")[1] ?? "").replaceAll("-", "+").replaceAll("_", "/");
  const { iat, exp } = JSON.parse(atob(payload)) as { iat: number; exp: number };
  return (exp - iat) * 1000;
}
