import { NatsopsError } from "../values/errors.js";
import { Connection, type ConnectionHooks } from "./connection.js";
import { loadCredentials } from "./credentials.js";
import { Dialler } from "./dial/dialler.js";
import { type ConnectOptions, jetStreamPrefix } from "./options.js";
import { RequestError } from "./requests.js";

/** Throws unless the options fit together and every file that they name is usable. Dials nothing. */
export async function checkOptions(options: ConnectOptions): Promise<void> {
  await Dialler.create(options);
  await loadCredentials(options);
}

/** Logs in and, if the options name a JetStream domain or prefix, makes sure that it answers. */
export async function checkConnection(options: ConnectOptions, hooks: ConnectionHooks): Promise<void> {
  const connection = await Connection.open(options, hooks);
  try {
    if (options.jsDomain || options.jsApiPrefix) await connection.request(`${jetStreamPrefix(options)}.INFO`);
  } catch (error) {
    if (!(error instanceof RequestError && error.failure === "no-responders")) throw error;
    const place = options.jsDomain ? `in domain "${options.jsDomain}"` : `at ${jetStreamPrefix(options)}`;
    throw new NatsopsError("not-found", `connected, but no JetStream answers ${place}`);
  } finally {
    connection.close();
  }
}
