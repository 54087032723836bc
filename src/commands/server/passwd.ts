import { Flags } from "@oclif/core";
import { NatsCommand } from "../../lib/cli/command.js";
import { integerFlag, jsonFlag, toggle } from "../../lib/cli/flags.js";
import { askSecret, canAsk } from "../../lib/cli/prompts.js";
import { openStdin } from "../../lib/cli/stdin.js";
import { usageError } from "../../lib/values/errors.js";
import { readText } from "../../lib/values/text-file.js";

async function pipedPassword(): Promise<string> {
  const text = await readText(openStdin, "the password from", "stdin");
  const [password = "", ...others] = text.split("\n").filter((line) => line.trim() !== "");
  if (others.length > 0) throw usageError("stdin has more than one line", "Give it the password alone.");
  return password;
}

async function readPassword(): Promise<string> {
  if (!canAsk()) return pipedPassword();
  const password = await askSecret("Password", "--pass");
  if (password !== (await askSecret("The same again", "--pass")))
    throw usageError("the two passwords differ");
  return password;
}

export default class ServerPasswd extends NatsCommand {
  static override summary = "Hash a password for a server's configuration";
  static override otherNames = ["mkpasswd", "pass", "password"];
  static override connectionFlags = "none" as const;
  static override examples = [
    { description: "Type it twice, unseen", command: "nats server passwd" },
    { description: "Make one up", command: "nats server passwd --generate" },
    { description: "From a file", command: "nats server passwd < password.txt" },
  ];
  static override flags = {
    pass: Flags.string({
      summary: "The password; read from stdin unless given ($PASSWORD)",
      helpValue: "PASSWORD",
      char: "p",
    }),
    generate: toggle("Make up a password, and print it too", "g"),
    cost: integerFlag({
      summary: "The cost of bcrypt; each step doubles the time of a login",
      char: "c",
      default: 11,
      min: 4,
      max: 31,
    }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.input(ServerPasswd);
    if (flags.pass && flags.generate) throw usageError("--pass cannot go with --generate");
    const { hashPassword, newPassword } = await import("../../lib/server/password.js");
    const generated = flags.generate ? newPassword() : undefined;
    const password = generated ?? (flags.pass || process.env.PASSWORD || (await readPassword()));
    const hash = await hashPassword(password, flags.cost);
    if (password !== password.trim())
      this.output.warn("the password begins or ends with a space, which is part of it");
    if (flags.json) await this.output.json({ password: generated, hash });
    else
      await this.output.eachLine(
        generated ? [`Generated password: ${generated}`, `       bcrypt hash: ${hash}`] : [hash],
      );
  }
}
