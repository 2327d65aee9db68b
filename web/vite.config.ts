import react from "@vitejs/plugin-react";
import { defineConfig } from "vitest/config";

const server = process.env.BOARDCAST_URL ?? "http://127.0.0.1:8080";
// The server checks Host and Origin, so proxied requests must look like its own page's.
const proxied = { target: server, changeOrigin: true, ws: true, headers: { origin: server } };

export default defineConfig({
  plugins: [react()],
  build: {
    // The Content-Security-Policy admits no data: URLs.
    assetsInlineLimit: 0,
    license: { fileName: "licenses.txt" },
    reportCompressedSize: false,
  },
  server: { proxy: { "/api": proxied, "/auth": proxied, "/ws": proxied } },
  test: {
    projects: [
      { test: { name: "unit", include: ["src/**/*.test.ts"] } },
      {
        test: {
          name: "browser",
          include: ["e2e/**/*.test.ts"],
          globalSetup: "e2e/harness/setup.ts",
          fileParallelism: false,
          testTimeout: 180_000,
          hookTimeout: 180_000,
          expect: { poll: { timeout: 45_000, interval: 100 } },
        },
      },
    ],
  },
});
