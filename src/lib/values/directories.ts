import { homedir } from "node:os";
import { join } from "node:path";

export type Environment = Readonly<Record<string, string | undefined>>;

/** natscli uses `~/.config` on every platform, so we do too. */
export function configHome(env: Environment): string {
  return env.XDG_CONFIG_HOME || join(env.HOME || homedir(), ".config");
}

export function cacheHome(env: Environment): string {
  return env.XDG_CACHE_HOME || join(env.HOME || homedir(), ".cache");
}
