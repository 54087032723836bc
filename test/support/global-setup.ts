import { findServerBinary } from "../../src/lib/sandbox/binary.js";

/** Finds or fetches the server once, before the tests' own home directories hide the user's cache. */
export default async function setup() {
  process.env.NATS_SERVER_BIN = await findServerBinary(console.error);
}
