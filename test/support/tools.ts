// What some tests need beyond Node. Each is falsy where it is absent, for `skipIf`.
import { spawnSync } from "node:child_process";
import { isAtLeast } from "../../src/lib/values/version.js";

function runs(command, ...args) {
  return spawnSync(command, args, { stdio: "ignore" }).status === 0;
}

function ifNew(binary) {
  return isAtLeast(String(spawnSync(binary, ["--version"]).stdout), "2.15.3") ? binary : undefined;
}

/** natscli v0.5.0. */
export const PEER = process.env.NATS_PEER;
/** nats-server 2.9. */
export const OLD_SERVER = process.env.NATS_OLD_SERVER_BIN;
/** nats-server 2.15.3 or later. */
export const NEW_SERVER = process.env.NATS_NEW_SERVER_BIN ?? ifNew(process.env.NATS_SERVER_BIN);

/** By its path, which Playwright needs. */
export const CHROMIUM =
  process.env.CHROMIUM_BIN ??
  ["/usr/bin/chromium", "/usr/bin/google-chrome", "/usr/bin/chromium-browser"].find((path) =>
    runs(path, "--version"),
  );

export const hasOpenssl = runs("openssl", "version");
export const hasShell = {
  bash: runs("bash", "-c", "type compopt"),
  zsh: runs("zsh", "--version"),
  fish: runs("fish", "--version"),
};
export const hasZip = runs("zip", "-v") && runs("unzip", "-v");
/** util-linux's `script`, which runs a command in a pseudo-terminal. */
export const hasTerminal = runs("script", "-qec", "true", "/dev/null");
