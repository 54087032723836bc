import { usageError } from "../values/errors.js";
import { type Int, MAX_UINT64, parseInt64 } from "../values/integer.js";

const MAX_NAME_BYTES = 255;

/** A name becomes part of a request's subject, where a dot or a wildcard would change the request. */
export function checkName(name: string): string {
  if (!name || /[\s.*>/\\\0]/.test(name) || Buffer.byteLength(name) > MAX_NAME_BYTES)
    throw usageError(
      `"${name}" is not a valid name`,
      `Use 1 to ${MAX_NAME_BYTES} bytes, without spaces or any of . * > / \\`,
    );
  return name;
}

/** The streams behind buckets and MQTT, which lists leave out unless asked. */
export function isInternal(stream: string): boolean {
  return /^(KV_|OBJ_|\$MQTT_)/.test(stream);
}

export function parseSequence(text: string): Int {
  return parseInt64(text, 1, MAX_UINT64);
}
