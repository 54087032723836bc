import { ADDRCONFIG } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { NatsopsError } from "../values/errors.js";
import { Connection, type ConnectionHooks } from "./connection.js";
import { type ConnectOptions, DEFAULT_SERVER, DEFAULT_TIMEOUT } from "./options.js";
import { isWebSocket, parseServers, type ServerAddress, urlOf } from "./servers.js";

export interface AddressRoundTrip {
  address: string;
  time: Date;
  /** The mean round trip in milliseconds, or why there is none. */
  outcome: number | NatsopsError;
}

export interface ServerRoundTrips {
  url: string;
  addresses: AddressRoundTrip[];
}

/** Measures every address of every server, side by side so that dead ones cost one timeout in all. */
export function measureRoundTrips(
  options: ConnectOptions,
  iterations: number,
  hooks: ConnectionHooks,
): Promise<ServerRoundTrips[]> {
  const measure = async (address: ServerAddress): Promise<AddressRoundTrip> => {
    const result = { address: urlOf(address), time: new Date() };
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(options, hooks, address);
      await connection.roundTrip(); // The first one carries our subscription and warms up the code.
      let total = 0;
      for (let trip = 0; trip < iterations; trip++) total += await connection.roundTrip();
      return { ...result, outcome: total / iterations };
    } catch (error) {
      if (!(error instanceof NatsopsError) || error.kind === "usage") throw error;
      return { ...result, outcome: error };
    } finally {
      connection?.close();
    }
  };

  return Promise.all(
    parseServers(options.server ?? DEFAULT_SERVER).map(async (server) => ({
      url: urlOf(server),
      addresses: withoutIdleLoopback(await Promise.all((await addressesOf(server, options)).map(measure))),
    })),
  );
}

/** Each IP keeps the name for TLS. A name that does not resolve stays, so that dialling it says why. */
async function addressesOf(server: ServerAddress, options: ConnectOptions): Promise<ServerAddress[]> {
  if (isIP(server.host) || options.socksProxy || isWebSocket(server)) return [server];
  const impatience = new Promise<[]>((resolve) =>
    setTimeout(resolve, options.timeout ?? DEFAULT_TIMEOUT, []).unref(),
  );
  const found = await Promise.race([
    lookup(server.host, { all: true, hints: ADDRCONFIG }).catch(() => []),
    impatience,
  ]);
  const hosts = new Set(found.map(({ address }) => address));
  return hosts.size === 0 ? [server] : [...hosts].map((host) => ({ ...server, host }));
}

/** `localhost` is two addresses, and a server that listens on only one of them is healthy. */
function withoutIdleLoopback(results: AddressRoundTrip[]): AddressRoundTrip[] {
  const reached = results.filter(({ outcome }) => typeof outcome === "number");
  const allLoopback = results.every(({ address }) => /\/\/(127\.0\.0\.1|\[::1\]):/.test(address));
  return allLoopback && reached.length > 0 ? reached : results;
}
