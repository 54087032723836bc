import { readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { fails, nats, ok, run } from "../../support/cli.js";
import { tempFile, writeFile } from "../../support/files.js";
import { freePort, sharedSandbox, withJetStream } from "../../support/servers.js";
import { linkedProgram, openShell, scriptOf } from "../../support/shells.js";
import { hasShell, hasTerminal } from "../../support/tools.js";

// No name can hold a space. If any part of these were run, it would leave a file.
const HOSTILE = "a$(mkdir${IFS}ran)`mkdir${IFS}ran`(ran);'\"!!&|<{x,y}[z]?#~:=@é'";
const STREAMS = ["ORDERS", HOSTILE, "b$HOME", "b(x)"];
const LEFT = "\x02";

const servers = sharedSandbox();
const env = { NATS_COMPLETION_TIMEOUT: "1h" };
beforeAll(async () => {
  Object.assign(env, { NATS_URL: `127.0.0.1:${await freePort()}`, URL: servers.url });
  await withJetStream(servers.url, async ({ addStream, addConsumer }) => {
    for (const [n, name] of STREAMS.entries()) await addStream({ name, subjects: [`s${n}`] });
    await addConsumer(HOSTILE, "SHIP");
  });
});

for (const shell of ["bash", "zsh", "fish"]) {
  describe.skipIf(!hasTerminal || !hasShell[shell])(shell, () => {
    let session;
    beforeAll(async () => void (session = await openShell(shell, { env })));

    it("completes commands and paths", async () => {
      writeFile(join(session.home, "my capture.zip"), "");
      writeFile(join(session.home, "my backup/backup.json"), "");
      expect(await session.type("natsops --creds=my\\ c\tstream resto\tm\t")).toEqual([
        "natsops",
        "--creds=my capture.zip",
        "stream",
        "restore",
        expect.stringMatching(/^my backup\/?$/),
      ]);
    });

    it("inserts a stranger's name as one word, and runs none of it", async () => {
      const last = async (keys) => (await session.type(`nats -s $URL ${keys}`)).slice(5);
      expect(await last("c info a\t\t")).toEqual([HOSTILE, "SHIP"]);
      expect(await last("s info b\t")).toEqual([expect.stringMatching(/^b(\$HOME|\(x\))?$/)]);
      // The others do their own quoting.
      if (shell === "bash") {
        expect(await last('s info "a\t')).toEqual([HOSTILE]);
        expect(await last("s info 'a\t")).toEqual([HOSTILE]);
      }
      expect(readdirSync(session.home)).not.toContain("ran");
    });

    it("reads the server from the line, and is silent when it is not there", async () => {
      // Fish does not tell what follows the cursor.
      const keys = shell === "fish" ? "-s $URL --stream=OR\t" : `--stream=OR -s $URL${LEFT.repeat(8)}\t`;
      expect(await session.type(`nats sub ${keys}`)).toContain("--stream=ORDERS");
      expect(await session.type("nats s info OR\t")).toEqual(["nats", "s", "info", "OR"]);
      expect(session.screen()).not.toMatch(/error|refused/i);
    });
  });
}

it.skipIf(!hasTerminal || !hasShell.bash)("bash reads the flags in an alias", async () => {
  const startup = `source <(nats completion bash); alias nats='nats -s ${servers.url}'`;
  const { type } = await openShell("bash", { env, startup });
  expect((await type("nats s info OR\t")).at(-1)).toBe("ORDERS");
});

it.skipIf(!hasTerminal || !hasShell.zsh)("zsh can load the script from its fpath", async () => {
  const file = tempFile("_nats", await scriptOf("zsh"));
  const startup = `bindkey -e; fpath+=(${dirname(file)}); autoload -U compinit; compinit -u -D`;
  const { type } = await openShell("zsh", { env, startup });
  expect(await type("natsops str\tpur\t")).toEqual(["natsops", "stream", "purge"]);
});

it("natsops leaves the name nats alone where that is another program", async () => {
  const [ours, theirs] = [linkedProgram(), dirname(tempFile("nats", ""))];
  const scriptWith = async (...path) => {
    const argv = [process.execPath, join(ours, "natsops"), "completion", "bash", "--json"];
    return (await ok(run(argv, { env: { PATH: path.join(delimiter) } }))).json.script;
  };
  expect(await scriptWith(ours, theirs)).toMatch(/-F _natsops nats natsops\n$/);
  expect(await scriptWith(theirs, ours)).toMatch(/-F _natsops natsops\n$/);
});

it("names the shells that it knows", async () => {
  await fails(nats("completion tcsh"), 2, /bash, zsh, fish/);
});
