// Runs one line of a batch.
import { Output } from "../../output/output.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { maskSecrets } from "../../values/secrets.js";
import { formatSize } from "../../values/size.js";
import type { Invocation } from "../argv.js";
import { dispatch, type Ending, type Host } from "../dispatch.js";
import { QuietExit, reportError } from "../exit.js";
import { withholdingStdin } from "../stdin.js";
import { commandLineOf, flagsUnder } from "../tree.js";
import { Capture, MOST_CAPTURED, type Printed } from "./capture.js";
import type { ScriptLine } from "./script.js";

/** A sandbox hands stdin and stdout to a child. */
const NOT_IN_A_BATCH = ["batch", "sandbox"];

export interface LineResult extends Partial<Printed> {
  line: number;
  /** Without its flags and arguments, which may be secrets. */
  command: string | null;
  exit_code: number;
  error: string | null;
}

/** With `isJson`, the command prints JSON if it can, and into the result. */
export async function runLine(
  { number, argv }: ScriptLine,
  host: Host,
  isJson: boolean,
): Promise<LineResult> {
  const capture = isJson ? new Capture() : undefined;
  const output = capture ? new Output(capture, process.stderr, process.env) : host.output;
  let [command, printsJson]: [string | null, boolean] = [null, false];

  function vet(invocation: Invocation): Invocation {
    if (invocation.action !== "run") return invocation;
    command = invocation.node.words.join(" ");
    if (NOT_IN_A_BATCH.includes(command))
      throw usageError(`${commandLineOf(invocation.node)} cannot run in a batch`);
    printsJson = isJson && takesJson(invocation);
    return printsJson ? { ...invocation, argv: ["--json", ...invocation.argv] } : invocation;
  }

  const fail = (error: unknown): Ending => ({ code: reportError(error, output, false), error });
  output.place = `line ${number}`;
  let ending =
    argv instanceof NatsopsError
      ? fail(argv)
      : await withholdingStdin(() =>
          dispatch(argv, { ...host, output, trace: host.trace || argv.includes("--trace") }, vet),
        );
  if (capture?.hasOverflowed) ending = fail(overflow());
  const { code, error } = ending;
  const reason = error instanceof QuietExit ? `it exited with ${code}` : reasonOf(error);
  if (code !== 0 && error instanceof QuietExit) output.error(reason);
  output.place = undefined;

  const problem = code === 0 ? null : maskSecrets(reason);
  return { line: number, command, exit_code: code, error: problem, ...capture?.printed(printsJson) };
}

/** Unless the line has chosen another form of output. */
function takesJson({ node, argv }: Extract<Invocation, { action: "run" }>): boolean {
  const given = argv.slice(0, argv.indexOf("--"));
  return !flagsUnder(node).some(({ name, type, exclusive }) => {
    const at = given.indexOf(`--${name}`);
    if (at < 0) return false;
    if (name === "format") return given[at + 1] !== "json";
    return exclusive?.includes("json") ?? (type === "boolean" && ["csv", "raw"].includes(name));
  });
}

function overflow(): NatsopsError {
  return new NatsopsError(
    "failed",
    `it printed more than the ${formatSize(MOST_CAPTURED)} that a result holds`,
    {
      hint: "Run it by itself, or in a batch without --json.",
    },
  );
}
