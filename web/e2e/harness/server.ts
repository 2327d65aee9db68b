import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Server {
  url: string;
  stop: () => Promise<void>;
}

const web = join(import.meta.dirname, "../..");

/** Builds the app and the binary, and runs `boardcast dev` on fresh data. BOARDCAST_TEST_URL names a running one instead, unless there are settings. */
export async function startServer({ buildApp = true, settings = {} } = {}): Promise<Server> {
  const running = process.env.BOARDCAST_TEST_URL;
  if (running && Object.keys(settings).length === 0) return { url: running, stop: () => Promise.resolve() };

  const folder = mkdtempSync(join(tmpdir(), "boardcast-web-"));
  // Under root, Postgres runs as another user, who must be able to reach its data.
  chmodSync(folder, 0o755);
  const binary = join(folder, "boardcast");
  if (buildApp) {
    // The test runner's NODE_ENV would select React's development build.
    const env = { ...process.env, NODE_ENV: "production" };
    execFileSync("npm", ["run", "--silent", "build", "--", "--logLevel", "warn"], { cwd: web, env, stdio: "inherit" });
  }
  execFileSync("go", ["build", "-o", binary, "./cmd/boardcast"], { cwd: join(web, ".."), stdio: "inherit" });

  const child = spawn(binary, ["dev", "--addr", "127.0.0.1:0", "--data", join(folder, "data")], {
    env: { ...process.env, RATE_LIMIT: "0", ...settings },
  });
  const exited = once(child, "exit");
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    child.stderr.on("data", (text: Buffer) => (output = (output + text.toString()).slice(-10_000)));
    child.stdout.on("data", (text: Buffer) => {
      const address = /http:\/\/127\.0\.0\.1:\d+/.exec(text.toString());
      if (address) resolve(address[0]);
    });
    void exited.then(() => reject(new Error(`boardcast dev exited:\n${output}`)));
  });
  return {
    url,
    async stop() {
      child.kill("SIGTERM");
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
