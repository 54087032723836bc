import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { afterAll, expect } from "vitest";
import { PEER } from "./tools.js";
import { eventually } from "./wait.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const NATS = [process.execPath, `${ROOT}bin/run.js`];

const running = new Set<ReturnType<typeof spawn>>();
afterAll(() => running.forEach((child) => child.kill("SIGKILL")));

/** A string is split at its spaces; an array is taken as it is. */
export function words(line) {
  return typeof line === "string" ? line.split(" ").filter(Boolean) : line;
}

/** Starts a program. Its stdin is closed after `input`, unless that is null. */
export function start(
  [command, ...args],
  { env = {}, input = "", ...options }: Record<string, unknown> = {},
) {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...env } });
  running.add(child);
  const chunks = { stdout: [], stderr: [] };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => chunks[name].push(chunk));
  const textOf = (name) => Buffer.concat(chunks[name]).toString();
  child.stdin.on("error", () => undefined);
  if (input !== null) child.stdin.end(input);

  const ended = new Promise((resolve, reject) => {
    child.once("error", reject).once("close", (code, signal) => {
      running.delete(child);
      const result = { code: code ?? signal, stdout: textOf("stdout"), stderr: textOf("stderr") };
      const json = () => {
        expect(result.stdout, result.stderr).not.toBe("");
        return JSON.parse(result.stdout);
      };
      resolve(
        Object.defineProperties(result, {
          json: { get: json },
          lines: { get: () => result.stdout.match(/.+/g)?.map((line) => JSON.parse(line)) ?? [] },
          bytes: { value: Buffer.concat(chunks.stdout) },
        }),
      );
    });
  });
  return {
    child,
    ended,
    stdout: () => textOf("stdout"),
    /** Waits until stdout or stderr has shown `pattern`. */
    shown: (pattern) =>
      eventually(() =>
        expect(stripVTControlCharacters(textOf("stdout") + textOf("stderr"))).toMatch(pattern),
      ),
  };
}

export function run(argv, options?) {
  return start(argv, options).ended;
}

export function startNats(line, options?) {
  return start([...NATS, ...words(line)], options);
}

/** Runs our command line, and resolves to `{code, stdout, stderr, json, lines, bytes}`. */
export function nats(line, options?) {
  return startNats(line, options).ended;
}

export function startNatscli(line, options?) {
  return start([PEER, ...words(line)], options);
}

export function natscli(line, options?) {
  return startNatscli(line, options).ended;
}

/** The result of a command that must succeed. */
export async function ok(command) {
  const result = await command;
  expect(result.code, result.stderr || result.stdout).toBe(0);
  return result;
}

/** The result of a command that must exit with `code` and say `message` on stderr. */
export async function fails(command, code, message) {
  const result = await command;
  expect(result.stderr).toMatch(message);
  expect(result.code, result.stderr).toBe(code);
  return result;
}

/** The options of a command for which it is `days` later. */
export function daysLater(days) {
  const preload = new URL("shifted-clock.js", import.meta.url);
  return { env: { NODE_OPTIONS: `--import ${preload}`, TEST_CLOCK_SHIFT: String(days * 86_400_000) } };
}

export function shellLine(argv) {
  return argv.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
}

/** Runs our command line in a pseudo-terminal. All that it shows arrives as stdout. */
export function inTerminal(line, { env = {}, rows = 50, then, ...options }: Record<string, unknown> = {}) {
  const ours = shellLine([...NATS, ...words(line)]);
  const command = `stty cols 120 rows ${rows}; ${then ? `${ours}; ${then}` : `exec ${ours}`}`;
  const session = start(["script", "-qec", command, "/dev/null"], {
    ...options,
    env: { TERM: "xterm", SHELL: "/bin/sh", ...env },
    input: null,
  });
  return {
    ...session,
    async answer(prompt, keys) {
      await session.shown(prompt);
      session.child.stdin.write(keys);
    },
  };
}
