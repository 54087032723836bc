// npm's `prepare`: builds after `npm ci`, before `npm pack`, and in the clone that npm makes to install from git.
// It has to start with no package installed.
import { execSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = realpathSync(fileURLToPath(new URL("..", import.meta.url)));
const {
  _PACOTE_NO_PREPARE_,
  npm_config_global,
  npm_config_location,
  npm_package_resolved = "",
} = process.env;
const isPacking = existsSync(npm_package_resolved) && realpathSync(npm_package_resolved) === root;
const isGlobal = npm_config_global === "true" || npm_config_location === "global";

// In its clone npm runs `npm install` and then packs, and each of them prepares. Once is enough.
if (_PACOTE_NO_PREPARE_ && !isPacking) process.exit(0);

if (isGlobal && isPacking) unlinkClone();
if (!existsSync(join(root, "node_modules"))) {
  const local = "--global=false --location=project --prefix=.";
  run(`npm ci ${local} --include=dev --include=optional --ignore-scripts --no-audit --no-fund`);
}
// CI checks the types, and whoever installs need not wait for that.
run("npm run build -- --no-check");

function run(command) {
  // Not to stdout, where `npm pack` prints its result.
  execSync(command, { cwd: root, stdio: ["ignore", 2, 2] });
}

/**
 * Under `npm install -g git+…`, the clone's `npm install` inherits `--global`. So it installs no packages, and
 * replaces the directory that is about to be filled by a link to the clone, which npm then deletes.
 *
 * Nothing is lost with that directory only because package.json has `bundleDependencies`: npm unpacks such a
 * package before its dependencies, not alongside them.
 */
function unlinkClone() {
  const installed = join(execSync("npm root --global", { encoding: "utf8" }).trim(), "natsops");
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink()) return;
  if (realpathSync(installed) !== root) return;
  unlinkSync(installed);
  mkdirSync(installed);
}
