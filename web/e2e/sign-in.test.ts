// The pages of OpenID Connect sign-in. The server here is `boardcast dev`, so the two routes
// that only a server with a provider has are answered by the test.

import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { connection, makeBoard } from "./harness/board.ts";
import { expectAccessible, open, serverUrl } from "./harness/index.ts";

interface Session {
  state: "none" | "member" | "expired";
}

function withProvider(session: Session) {
  return async (page: Page) => {
    await page.route("**/auth/config", (route) => route.fulfill({ json: { mode: "oidc" } }));
    await page.route("**/auth/token", async (route) => {
      const { org } = route.request().postDataJSON() as { org?: string };
      if (session.state === "none") return route.fulfill({ status: 401, json: { code: "unauthenticated" } });
      if (session.state === "expired" && org)
        return route.fulfill({ status: 403, json: { code: "membership_expired" } });
      const postData = { org: "acme", user: "member" };
      return route.fulfill({ response: await route.fetch({ url: `${serverUrl}/auth/dev/token`, postData }) });
    });
  };
}

test("sign-in returns to the link that was opened, and a refusal never leads back to it", async () => {
  const board = await makeBoard({ Todo: ["a"] });
  const session: Session = { state: "none" };
  const page = await open(null, `${board.path}?q=a`, {
    prepare: withProvider(session),
    expectedErrors: /status of 40[13]/,
  });
  const signIn = page.getByRole("link", { name: "Sign in" });
  expect(await signIn.getAttribute("href")).toBe(`/auth/login?return_to=${encodeURIComponent(`${board.path}?q=a`)}`);
  await expectAccessible(page);

  session.state = "member";
  await page.reload();
  await connection(page, "live").waitFor();

  session.state = "expired";
  await page.reload();
  await page.getByRole("heading", { name: "Your membership has expired" }).waitFor();
  expect(await signIn.count()).toBe(0);
  expect(new URL(page.url()).pathname).toBe(board.path);
});

test("a sign-in that failed says why", async () => {
  const page = await open(null, "/?sign_in_error=unavailable", {
    prepare: withProvider({ state: "none" }),
    expectedErrors: /status of 401/,
  });
  await page.getByRole("alert").getByText("Your identity provider cannot be reached").waitFor();
});
