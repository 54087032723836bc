import { openArchive } from "./archives.js";
import { nats, ok, words } from "./cli.js";
import { tempPath } from "./files.js";

export function gatherLine(url, path, flags = "") {
  return ["-s", url, "audit", "gather", "-o", path, ...words(flags)];
}

/** A capture that must be complete. With this timeout, one that waited for it would never end. */
export async function gathered(url, flags = "", options?) {
  const path = tempPath("capture.zip");
  await ok(nats(gatherLine(url, path, `--no-server-profiles --timeout 1h ${flags}`), options));
  return openArchive(path);
}
