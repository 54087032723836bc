// `npm run picture`: runs two commands against a real cluster that has lost a server, and draws what they print
// as the README's picture. It needs util-linux's `script`, as only a terminal gets colours.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters as plain } from "node:util";
import { startSandbox } from "natsops";
import { stopServer, withJetStream } from "./seed.js";

const NATS = fileURLToPath(new URL("../bin/run.js", import.meta.url));
const PICTURE = new URL("../docs/picture.svg", import.meta.url);
const [CHARACTER, LINE, MARGIN] = [7.85, 18, 16];
const COLOURS = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341" };
const bold = (text) => `\x1b[1m${text}\x1b[22m`;
const dim = (text) => `\x1b[2m${text}\x1b[22m`;

function linesShownBy(line, options) {
  const { stdout } = spawnSync("script", ["-qec", `"$NODE" "$NATS" ${line}`, "/dev/null"], options);
  // Of a line that a progress bar has redrawn, only the last state stays on the screen.
  const lines = stdout.toString().trimEnd().split("\r\n");
  return [bold(`$ nats ${line}`), ...lines.map((each) => each.split("\r").at(-1))];
}

/** Keeps the title and the last few checks, and says how many lines it leaves out. */
function abridged(lines, firstKept) {
  const cut = lines.findIndex((line) => plain(line).includes(firstKept));
  if (cut < 0) throw new Error(`the report lacks ${firstKept}`);
  return [...lines.slice(0, 2), dim(`⋮ (${cut - 2} lines left out)`), ...lines.slice(cut)];
}

function spansOf(line) {
  let [fill, weight] = ["", ""];
  const [first, ...rest] = line.split("\x1b[");
  const spans = [["0m", first], ...rest.map((part) => /^([\d;?]*[A-Za-z])(.*)/.exec(part).slice(1))];
  return spans.map(([sequence, text]) => {
    const code = sequence.endsWith("m") ? parseInt(sequence) : undefined;
    if (code in COLOURS || code === 39) fill = COLOURS[code] ? ` fill="${COLOURS[code]}"` : "";
    weight = { 1: ' font-weight="bold"', 2: ' opacity="0.6"', 22: "" }[code] ?? weight;
    return text && `<tspan${fill}${weight}>${text.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</tspan>`;
  });
}

function svgOf(lines) {
  const width = Math.ceil(Math.max(...lines.map((line) => plain(line).length)) * CHARACTER) + 2 * MARGIN;
  const height = lines.length * LINE + 2 * MARGIN;
  const rows = lines.map(
    (line, row) =>
      `<text x="${MARGIN}" y="${MARGIN + (row + 0.75) * LINE}" xml:space="preserve">${spansOf(line).join("")}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13" fill="#e6edf3">
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`;
}

const sandbox = await startSandbox({ nodes: 3, accounts: ["SHOP"], onNotice: console.error });
const cwd = mkdtempSync(join(tmpdir(), "natsops-picture-"));
try {
  await withJetStream(sandbox.url, async ({ addStream, publish }) => {
    await addStream({ name: "ORDERS", subjects: ["orders.>"], num_replicas: 3, max_msgs: 100 });
    for (let order = 1; order <= 95; order++) await publish("orders.new", `order ${order}`);
  });
  await stopServer(sandbox.servers[2]);
  const env = { ...sandbox.env, NATS_URL: sandbox.systemUrl, NODE: process.execPath, NATS, TERM: "xterm" };
  delete env.NO_COLOR;
  const lines = [
    ...linesShownBy("audit gather -o incident.zip", { cwd, env }),
    "",
    ...abridged(linesShownBy("audit analyze incident.zip", { cwd, env }), "[WARN] [JETSTREAM_003]"),
  ];
  writeFileSync(PICTURE, svgOf(lines));
} finally {
  await sandbox.stop();
  rmSync(cwd, { recursive: true });
}
