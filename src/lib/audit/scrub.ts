import { safeUser, unsigned } from "../monitor/clients.js";
import { MASK, maskSecrets, maskUrlList } from "../values/secrets.js";
import type { Capture } from "./collect/job.js";
import { type Rewrite, rewriteJson } from "./rewrite.js";

/** Most replies have none of these, and go into the archive byte for byte. */
const MAY_HOLD_SECRET = /:\/\/|"(?:cmdline|jwt|authorized_user)"|S[UAONCX][A-Z2-7]{56}/;

const SECRET_OPTION = /^--?(?:user|pass|auth)(?:$|=)/;

/** Takes credentials out of an artifact. `version` is that of the server that it came from. */
export function scrub(capture: Capture, version: string): Capture {
  if (capture.extension !== "json" || !MAY_HOLD_SECRET.test(capture.bytes.toString("latin1"))) return capture;

  let previousArgument = "";
  let changes = 0;
  const clean: Rewrite = (text, path) => {
    const key = path.at(-1);
    if (key === "cmdline") {
      const masked = maskArgument(text, previousArgument);
      previousArgument = masked;
      return masked;
    }
    if (key === "jwt" && path.includes("connections")) return unsigned(text);
    return maskSecrets(key === "authorized_user" ? safeUser(text, version) : text);
  };

  const bytes = rewriteJson(capture.bytes, (text, path) => {
    const cleaned = clean(text, path);
    if (cleaned !== text) changes++;
    return cleaned;
  });
  return changes > 0 ? { ...capture, bytes } : capture;
}

function maskArgument(argument: string, previous: string): string {
  if (SECRET_OPTION.test(previous) && !previous.includes("=")) return MASK;
  const [, option = "", value = ""] = /^(--?[\w-]+=)?(.*)$/s.exec(argument) ?? [];
  return option + (SECRET_OPTION.test(option) ? MASK : maskSecrets(maskUrlList(value)));
}
