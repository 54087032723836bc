// Stand-ins for what is broken, or for what lies between a client and a real server.
import { once } from "node:events";
import net from "node:net";
import { onTestFinished } from "vitest";

/** Listens on loopback until the test ends. `received()` is all that clients have sent. */
export async function listen(onSocket = (socket) => socket) {
  const sockets = new Set<net.Socket>();
  const chunks = [];
  const server = net.createServer((socket) => {
    sockets.add(socket.on("error", () => undefined));
    onSocket(socket);
    socket.on("data", (chunk) => chunks.push(chunk));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  const { port } = server.address() as net.AddressInfo;
  return {
    port,
    address: `127.0.0.1:${port}`,
    close,
    sockets,
    received: () => Buffer.concat(chunks).toString("latin1"),
  };
}

export function greeting(fields = {}) {
  return `INFO ${JSON.stringify({ server_id: "FAKE", version: "2.14.0", proto: 1, headers: true, max_payload: 1024, ...fields })}\r\n`;
}

function join(socket, port, onReceived = (text) => text) {
  const upstream = net.connect(port, "127.0.0.1").on("error", () => socket.destroy());
  socket.on("close", () => upstream.destroy());
  upstream.on("data", (chunk) => socket.write(onReceived(chunk.toString("latin1")) ?? "", "latin1"));
  upstream.on("end", () => socket.end());
  return upstream;
}

/** Relays to a local port. `onSent` sees each chunk from the client first, and may return another; `onReceived`
 * gives what to pass on of each from the server. */
export function relay(port, onSent = (text) => text, onReceived?) {
  return listen((socket) => {
    const upstream = join(socket, port, onReceived);
    socket.on("data", (chunk) => {
      const text = chunk.toString("latin1");
      upstream.write(onSent(text) ?? text, "latin1");
    });
  });
}

/** A SOCKS5 proxy (RFC 1928, 1929) for which every name is this machine. `asked` lists the names. */
export async function socksProxy(login?) {
  const asked = [];
  const listener = await listen(async (socket) => {
    const next = async () => (await once(socket, "data"))[0];
    await next();
    socket.write(Buffer.of(5, login ? 2 : 0));
    if (login) {
      const given = await next();
      const isRight = `${given.subarray(2, 2 + given[1])}:${given.subarray(3 + given[1])}` === login;
      socket.write(Buffer.of(1, isRight ? 0 : 1));
      if (!isRight) return;
    }
    const request = await next();
    asked.push(request[3] === 3 ? request.subarray(5, -2).toString() : request.subarray(4, 8).join("."));
    socket.write(Buffer.of(5, 0, 0, 1, 127, 0, 0, 1, 0, 0));
    socket.pipe(join(socket, request.readUInt16BE(request.length - 2)));
  });
  return { ...listener, asked };
}
