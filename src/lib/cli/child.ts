import { spawn } from "node:child_process";
import { isatty } from "node:tty";
import { codeOf, reasonOf } from "../values/errors.js";
import type { Output } from "../output/output.js";
import { exitCodeOf, handlingSignals } from "./interrupt.js";

/** How long a child has to end after a signal before it is killed. */
const GRACE = 10_000;

/** What shells report for a command that cannot be found, or cannot be run. */
const [NOT_FOUND, NOT_RUNNABLE] = [127, 126];

/** Runs a command on our own stdin, stdout and stderr, passes signals on to it, and returns its exit code. */
export async function runChild(
  [command = "", ...args]: readonly string[],
  env: NodeJS.ProcessEnv,
  output: Output,
): Promise<number> {
  // On a terminal it must stay in our process group, or it could not read. Elsewhere a group of its own lets
  // us end whatever it has started too.
  const onTerminal = [0, 1, 2].some(isatty);
  const ownGroup = !onTerminal && process.platform !== "win32";
  const child = spawn(command, args, { env, stdio: "inherit", detached: ownGroup });
  const send = (signal: NodeJS.Signals): void => {
    try {
      if (child.pid) process.kill(ownGroup ? -child.pid : child.pid, signal);
    } catch {
      // It has ended already.
    }
  };
  const passOn = (signal: NodeJS.Signals): void => {
    // The terminal has sent its Ctrl-C to the child as well, which may have its own use for it.
    if (onTerminal && signal === "SIGINT") return;
    send(signal);
    setTimeout(send, GRACE, "SIGKILL").unref();
  };

  const ended = new Promise<number>((resolve) => {
    child.once("exit", (code, signal) => resolve(signal ? exitCodeOf(signal) : (code ?? 1)));
    child.once("error", (error) => {
      output.error(`cannot run ${command}: ${reasonOf(error)}`);
      resolve(codeOf(error) === "ENOENT" ? NOT_FOUND : NOT_RUNNABLE);
    });
  });
  const code = await handlingSignals(passOn, () => ended);
  if (ownGroup) send("SIGKILL");
  return code;
}
