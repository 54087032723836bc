// The ways in which `reply` makes its answers.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { errorFields } from "../../client/micro.js";
import type { Message, Outgoing } from "../../client/message.js";
import { REQUEST_ACTION, Template } from "../../messaging/template.js";
import { readAll } from "../../values/bytes.js";
import { parseCommand } from "../../values/command-line.js";
import { reasonOf, usageError } from "../../values/errors.js";
import { payloadLimit } from "./bodies.js";

/** Linux refuses to start a program with a longer variable or argument. */
const LONGEST_VARIABLE = 100_000;

export type Answer = Omit<Outgoing, "subject"> & { problem?: string };
export type Answerer = (request: Message, count: number, maxPayload: number) => Promise<Answer> | Answer;

function failure(problem: string): Answer {
  return { data: Buffer.alloc(0), fields: errorFields(500, "the command failed"), problem };
}

export const echo: Answerer = ({ data, fields }, count) => ({
  data,
  fields: [...fields, ["NATS-Reply-Counter", String(count)]],
});

export function fromTemplate(template: Template): Answerer {
  return (request, count) => ({ data: template.render({ count, request }), fields: [] });
}

/** The request comes on stdin too, which is the only way for one that is binary or large. */
export function fromCommand(line: string): Answerer {
  const [program, ...words] = parseCommand(line, REQUEST_ACTION);
  const templates = words.map((word) => new Template(word, { knowsRequest: true }));
  const [unknown] = templates.flatMap((template) => template.unknown);
  if (unknown) throw usageError(`${unknown} is no template function`);

  return async (request, count, maxPayload) => {
    const { subject, data } = request;
    const body = data.length <= LONGEST_VARIABLE && !data.includes(0) ? data.toString() : undefined;
    const args = templates.map((template) => template.render({ count, request }).toString());
    if ([subject, ...args].some((text) => text.includes("\0")))
      return failure("an argument cannot hold the request's NUL byte");
    let kill = (): void => undefined;
    try {
      // In a group of its own, so that Ctrl-C lets it finish.
      const child = spawn(program, args, {
        env: { ...process.env, NATS_REQUEST_SUBJECT: subject, NATS_REQUEST_BODY: body },
        stdio: ["pipe", "pipe", "inherit"],
        detached: process.platform !== "win32",
      });
      process.on("exit", (kill = () => void child.kill("SIGKILL")));
      child.stdin.on("error", () => undefined).end(data);
      const [stdout, [code, signal]] = await Promise.all([
        readAll(child.stdout, payloadLimit(maxPayload)),
        once(child, "close") as Promise<[number | null, string | null]>,
      ]);
      return code === 0
        ? { data: stdout, fields: [] }
        : { ...failure(`${program} ended with ${signal ?? `exit ${String(code)}`}`), data: stdout };
    } catch (error) {
      return failure(`cannot run ${program}: ${reasonOf(error)}`);
    } finally {
      kill();
      process.off("exit", kill);
    }
  };
}
