// What the process does that `Database` starts.
import { rmSync } from "node:fs";
import { NatsopsError, reasonOf } from "../../values/errors.js";
import type { Answer, Call } from "./database.js";
import { Engine, type EngineOptions } from "./engine.js";

function describe(error: unknown): Answer["error"] {
  const { kind = "failed", hint } = error instanceof NatsopsError ? error : {};
  return { kind, hint, message: reasonOf(error) };
}

async function answer(engine: Engine, { id, method, args }: Call): Promise<Answer> {
  try {
    const methods = engine as unknown as Record<Call["method"], (...given: unknown[]) => unknown>;
    return { id, value: await methods[method](...args) };
  } catch (error) {
    return { id, error: describe(error) };
  }
}

export function serve(): void {
  const options = JSON.parse(process.argv[2] ?? "") as EngineOptions;
  // `process.exit` would wait for DuckDB's threads.
  const die = (): void => {
    rmSync(options.scratch, { recursive: true, force: true });
    process.kill(process.pid, "SIGKILL");
  };
  // The database has addresses and user names in it.
  process.umask(0o077);
  // These go to the whole process group, and it is for the parent to wind up.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);
  process.on("disconnect", die);
  if (!process.connected) die();

  const engine = Engine.open(options, (error) =>
    process.send?.({ error: describe(error) } satisfies Answer, die),
  );
  // The next call then gets a new process, and so a new try.
  const end = (error: unknown): unknown =>
    process.send?.({ error: describe(error), isFatal: true } satisfies Answer, die);
  engine.catch(end);
  process.on(
    "message",
    (call: Call) =>
      void engine.then(
        async (opened) => process.send?.(await answer(opened, call)),
        () => undefined,
      ),
  );
}
