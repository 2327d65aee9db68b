import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect, type AddressInfo, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import { serverUrl } from "./index.ts";

export interface Proxy {
  url: string;
  /** Answers upgrades with 403, as a strict corporate proxy does. */
  blockSockets: boolean;
  /** Lets writes through but cuts the connection before their answer. */
  loseAnswers: boolean;
  /** Makes the open websockets pass nothing more, without closing them. New ones work. */
  stallSockets(): void;
}

/** An HTTP proxy on loopback in front of the server, for the length of one test. */
export async function startProxy(): Promise<Proxy> {
  const target = { host: "127.0.0.1", port: Number(new URL(serverUrl).port) };
  const sockets: Socket[] = [];

  const server = createServer((incoming, outgoing) => {
    const { method, url: path, headers } = incoming;
    const upstream = request({ ...target, method, path, headers }, (answer) => {
      if (proxy.loseAnswers && method !== "GET") return void [answer.resume(), outgoing.destroy()];
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    incoming.pipe(upstream.on("error", () => outgoing.destroy()));
  });
  server.on("upgrade", ({ url, headers }, client: Socket) => {
    client.on("error", () => client.destroy());
    if (proxy.blockSockets) return void client.end("HTTP/1.1 403 Forbidden\r\n\r\n");
    const upstream = connect(target).on("error", () => client.destroy());
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${String(value)}\r\n`);
    upstream.write(`GET ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
    client.pipe(upstream).pipe(client);
    sockets.push(client, upstream);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close().closeAllConnections();
  });

  const proxy: Proxy = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    blockSockets: false,
    loseAnswers: false,
    stallSockets: () => sockets.forEach((socket) => socket.unpipe()),
  };
  return proxy;
}
