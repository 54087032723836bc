import { homedir } from "node:os";
import { join } from "node:path";

export type Environment = Readonly<Record<string, string | undefined>>;

export function homeDirectory(env: Environment): string {
  try {
    return env.HOME || homedir();
  } catch {
    return "/"; // A container's UID may have no passwd entry.
  }
}

/** natscli uses `~/.config` on every platform, so we do too. */
export function configHome(env: Environment): string {
  return env.XDG_CONFIG_HOME || join(homeDirectory(env), ".config");
}

export function cacheHome(env: Environment): string {
  return env.XDG_CACHE_HOME || join(homeDirectory(env), ".cache");
}

export function dataHome(env: Environment): string {
  return env.XDG_DATA_HOME || join(homeDirectory(env), ".local", "share");
}
