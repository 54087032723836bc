import { once } from "node:events";
import net from "node:net";
import type { Duplex } from "node:stream";
import { codeOf } from "../../values/errors.js";
import { type ServerAddress, urlOf } from "../servers.js";
import type { Stage } from "./failure.js";

/** A socket to one server and the layers on it. It knows its stage, so that a failure can say where it was. */
export class Line {
  stage: Stage = "TCP";
  private readonly layers: Duplex[] = [];
  private readonly abandoned = new AbortController();

  constructor(
    readonly server: ServerAddress,
    private readonly proxy: ServerAddress | undefined,
  ) {}

  async open(): Promise<net.Socket> {
    const { proxy } = this;
    if (!proxy) return this.connectDirectly();

    this.stage = "SOCKS proxy";
    const { SocksClient } = await import("socks");
    const socket = await this.until(
      "connect",
      net.connect({ host: proxy.host, port: proxy.port, noDelay: true }),
    );
    const { user, token, password } = proxy.login ?? {};
    // The proxy resolves the name, which often exists only on its side.
    await SocksClient.createConnection({
      command: "connect",
      existing_socket: socket,
      destination: { host: this.server.host, port: this.server.port },
      proxy: { type: 5, host: proxy.host, port: proxy.port, userId: user ?? token, password },
    });
    return socket;
  }

  async upgradeToWebSocket(carrier: net.Socket): Promise<Duplex> {
    const { WebSocket, createWebSocketStream } = await import("ws");
    this.stage = "WebSocket";
    const url = urlOf({ ...this.server, scheme: "ws", path: "" }) + this.server.path;
    const webSocket = new WebSocket(url, {
      createConnection: () => carrier,
      perMessageDeflate: false,
      maxPayload: 0,
    });
    const stream = this.keep(createWebSocketStream(webSocket));
    await once(webSocket, "open", { signal: this.abandoned.signal });
    return stream;
  }

  /** Adds a layer, and waits until it is ready. */
  async until<T extends Duplex>(event: string, layer: T): Promise<T> {
    await once(this.keep(layer), event, { signal: this.abandoned.signal });
    return layer;
  }

  keep<T extends Duplex>(layer: T): T {
    // Whoever reads the top layer hears of errors; unheard ones from below would end the process.
    layer.on("error", () => undefined);
    this.layers.unshift(layer);
    if (this.abandoned.signal.aborted) layer.destroy();
    return layer;
  }

  /** Drops the line at once, with every layer on it. */
  abandon(): void {
    this.abandoned.abort();
    for (const layer of this.layers) layer.destroy();
  }

  private async connectDirectly(): Promise<net.Socket> {
    const { host, port } = this.server;
    if (!net.isIP(host)) this.stage = "DNS";
    const socket = net.connect({ host, port, noDelay: true, autoSelectFamily: true });
    socket.on("lookup", (error: Error | null) => {
      if (!error) this.stage = "TCP";
    });
    try {
      return await this.until("connect", socket);
    } catch (error) {
      // Of a name's addresses, one that refused says more than one of a family that this machine lacks.
      const errors: unknown[] = error instanceof AggregateError ? error.errors : [error];
      throw errors.find((each) => codeOf(each) === "ECONNREFUSED") ?? errors[0];
    }
  }
}
