// Real shells in a pseudo-terminal, with completion set up as docs/install.md says.
import { symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { NATS, nats, ok, start } from "./cli.js";
import { tempDirectory, writeFile } from "./files.js";

const [TO_LINE_START, ENTER] = ["\x01", "\r"];

// `show` prints its arguments as the shell has read them.
const SHOW = String.raw`printf '\n%s\1' "$WHICH"; printf '%s\2' "$@"; printf '\3\n'`;
const SETUPS = {
  bash: { file: ".bashrc", command: "bash --rcfile .bashrc -i", first: "" },
  zsh: { file: ".zshrc", command: "zsh -d -i", first: "bindkey -e; autoload -U compinit; compinit -u -D\n" },
  fish: { file: ".config/fish/conf.d/natsops.fish", command: "fish -i", first: "" },
};

const printed = {};

export async function scriptOf(shell) {
  return (await (printed[shell] ??= ok(nats(["completion", shell])))).stdout;
}

/** A directory for PATH with both names of the program, as npm links them. */
export function linkedProgram() {
  const directory = tempDirectory();
  for (const name of ["nats", "natsops"]) symlinkSync(NATS[1], join(directory, name));
  return directory;
}

/** `home` is also its working directory. `startup` replaces the script in its start-up file. */
export async function openShell(shell, { env = {}, startup }: Record<string, unknown> = {}) {
  const [home, bin] = [tempDirectory(), linkedProgram()];
  const { file, command, first } = SETUPS[shell];
  writeFile(join(home, file), startup ?? first + (await scriptOf(shell)));
  writeFile(join(bin, "show"), `#!/bin/sh\nWHICH=$1; shift\n${SHOW}\n`, 0o755);
  // Else fish starts to read every manual page.
  writeFile(join(home, ".local/share/fish/generated_completions/none"), "");

  const session = start(["script", "-qec", `stty cols 500 rows 50; exec ${command}`, "/dev/null"], {
    cwd: home,
    input: null,
    env: {
      HOME: home,
      ZDOTDIR: home,
      XDG_CONFIG_HOME: join(home, ".config"),
      XDG_DATA_HOME: join(home, ".local/share"),
      PATH: bin + delimiter + process.env.PATH,
      TERM: "dumb",
      SHELL: "/bin/sh",
      LC_ALL: "C.UTF-8",
      ...env,
    },
  });

  let serial = 0;
  return {
    home,
    screen: session.stdout,
    /** Presses the keys, Tab among them, and gives the words that the line then has. */
    async type(keys) {
      const which = ++serial;
      session.child.stdin.write(`${keys}${TO_LINE_START}show ${which} ${ENTER}`);
      await session.shown(new RegExp(`\n${which}\x01[^\x03]*\x03`));
      return session.stdout().split(`\n${which}\x01`)[1].split("\x03")[0].split("\x02").slice(0, -1);
    },
  };
}
