// A stand-in for the little of Stripe that one customer's upgrade touches. Its Checkout and
// portal have no pages: their addresses lead straight back to the app.

import { createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export interface Stripe {
  settings: Record<string, string>;
  /** Gives the customer's subscription a status, and tells the server by webhook. */
  report: (serverUrl: string, status: string) => Promise<void>;
  stop: () => void;
}

const secret = "whsec_browser_tests";
const price = "price_pro";
const customer = "cus_1";

export async function startStripe(): Promise<Stripe> {
  const list = (data: object[]) => ({ object: "list", data, has_more: false });
  let subscriptions: object[] = [];
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      const form = new URLSearchParams(body);
      const answers: Partial<Record<string, object>> = {
        "POST /v1/customers": { id: customer },
        "POST /v1/checkout/sessions": { id: "cs_1", url: form.get("success_url") },
        "GET /v1/checkout/sessions": list([]),
        "GET /v1/subscriptions": list(subscriptions),
        "POST /v1/billing_portal/sessions": { id: "bps_1", url: `${form.get("return_url")}?from=portal` },
      };
      const answer = answers[`${request.method} ${request.url?.split("?")[0]}`];
      response.writeHead(answer ? 200 : 404).end(JSON.stringify(answer ?? { error: {} }));
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  return {
    settings: {
      STRIPE_API_KEY: "sk_test_browser",
      STRIPE_WEBHOOK_SECRET: secret,
      STRIPE_PRICE_ID: price,
      STRIPE_API_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    },
    async report(serverUrl, status) {
      const item = {
        id: "si_1",
        quantity: 1,
        price: { id: price },
        current_period_end: Date.parse("2090-06-15T12:00Z") / 1000,
      };
      const object = { id: "sub_1", object: "subscription", customer, status, items: list([item]) };
      subscriptions = [object];
      const body = JSON.stringify({ type: "customer.subscription.updated", data: { object } });
      const now = Math.floor(Date.now() / 1000);
      const signature = createHmac("sha256", secret).update(`${now}.${body}`).digest("hex");
      const headers = { "Content-Type": "application/json", "Stripe-Signature": `t=${now},v1=${signature}` };
      const response = await fetch(`${serverUrl}/api/v1/webhooks/stripe`, { method: "POST", headers, body });
      if (!response.ok) throw new Error(`the webhook was answered ${response.status}`);
    },
    stop: () => server.close(),
  };
}
