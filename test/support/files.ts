import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";

const root = realpathSync(mkdtempSync(join(tmpdir(), "natsops-test-")));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A new, empty directory, which lasts until the test file ends. */
export function tempDirectory() {
  return mkdtempSync(join(root, "d"));
}

export function tempPath(name) {
  return join(tempDirectory(), name);
}

export function writeFile(path, content, mode = 0o600) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { mode });
  return path;
}

export function tempFile(name, content, mode?) {
  return writeFile(tempPath(name), content, mode);
}

/** The ways in which editors and Windows save one and the same text. */
export const SAVED_AS = {
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "a byte order mark": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16LE": (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  "no last newline": (text) => Buffer.from(text.trimEnd()),
};
