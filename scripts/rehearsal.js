// V8 keeps only the code that it has had to compile. So the build runs one command from end to end, against as
// much of a server as that takes.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";

const GREETING = { server_id: "REHEARSAL", version: "2.14.0", proto: 1, headers: true, max_payload: 1024 };
const STREAM = JSON.stringify({
  type: "io.nats.jetstream.api.v1.stream_info_response",
  config: { name: "S", subjects: ["s"] },
  state: { messages: 0 },
});

function serve(socket) {
  let subscription;
  socket.write(`INFO ${JSON.stringify(GREETING)}\r\n`);
  createInterface(socket)
    .on("error", () => socket.destroy())
    .on("line", (line) => {
      const [verb, , second] = line.split(" ");
      if (verb === "PING") socket.write("PONG\r\n");
      if (verb === "SUB") subscription = second;
      if (verb === "PUB") socket.write(`MSG ${second} ${subscription} ${STREAM.length}\r\n${STREAM}\r\n`);
    });
}

export async function rehearse({ main, program }) {
  // The builder's own login or proxy has no part in this.
  for (const name of Object.keys(process.env)) if (name.startsWith("NATS_")) delete process.env[name];
  const server = createServer(serve).listen(0, "127.0.0.1");
  try {
    await once(server, "listening");
  } catch {
    return; // A build without a network only starts a little slower.
  }
  const url = `nats://127.0.0.1:${server.address().port}`;
  process.stdout.write = () => true;
  await main(["stream", "info", "S", "--json", "--no-context", "--server", url], program);
  delete process.stdout.write;
  server.close();
}
