// Builds the demo and serves it on the loopback address, from a folder that is not the site's root.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";

const FOLDER = "/lab/tools/";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

export interface Site {
  readonly url: string;
  /** The method and address of every request that was not for a built file. */
  readonly strays: string[];
  close(): void;
}

/** To be called from the checkout's root, as npm does. */
export async function serveDemo(): Promise<Site> {
  const built = mkdtempSync(join(tmpdir(), "neyman-demo-"));
  const words = ["run", "demo:build", "--", "--outDir", built, "--emptyOutDir", "--logLevel", "error"];
  execFileSync("npm", words, { env: { ...process.env, NODE_ENV: "production" } });
  const strays: string[] = [];
  const server = createServer(({ method, url = "" }, response) => {
    const { pathname } = new URL(url, "http://127.0.0.1");
    const file = join(built, pathname.slice(FOLDER.length) || "index.html");
    if (method === "GET" && pathname.startsWith(FOLDER) && existsSync(file)) {
      response.writeHead(200, { "content-type": TYPES[extname(file)] }).end(readFileSync(file));
    } else {
      strays.push(`${method} ${url}`);
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as { port: number }).port}${FOLDER}`,
    strays,
    close(): void {
      server.closeAllConnections();
      server.close();
      rmSync(built, { recursive: true });
    },
  };
}
