import { randomInt } from "node:crypto";
import { genSalt, hash } from "bcryptjs";
import { usageError } from "../values/errors.js";

const MIN_LENGTH = 10;
/** bcrypt ignores what comes after. */
const MAX_BYTES = 72;
/** Nothing that a URL, a shell or a configuration file would need escaped. 22 of them hold 130 bits. */
const [ALPHABET, GENERATED_LENGTH] = ["ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", 22];

export function checkPassword(password: string): string {
  if (password.length < MIN_LENGTH) throw usageError(`a password needs at least ${MIN_LENGTH} characters`);
  if (Buffer.byteLength(password) > MAX_BYTES)
    throw usageError(`a password can have at most ${MAX_BYTES} bytes`);
  return password;
}

export function newPassword(): string {
  return Array.from({ length: GENERATED_LENGTH }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join("");
}

/** With the prefix that Go writes; for a password of this length the two are the same hash. */
export async function hashPassword(password: string, cost: number): Promise<string> {
  return hash(checkPassword(password), (await genSalt(cost)).replace("$2b$", "$2a$"));
}
