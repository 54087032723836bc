import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { reasonOf, usageError } from "../values/errors.js";
import type { JsonObject } from "../values/json.js";
import { readTextFile } from "../values/text-file.js";
import { closest } from "../values/words.js";

/** Throws if the bytes are not such a message. */
export type Decoder = (bytes: Buffer) => JsonObject;

/** An import is looked for beside the file, and then in the folders above it. */
function locate(name: string, from: string): string {
  for (let folder = dirname(from); ; folder = dirname(folder)) {
    if (existsSync(resolve(folder, name))) return resolve(folder, name);
    if (folder === dirname(folder)) throw usageError(`${from}: its import ${name} is not found`);
  }
}

export async function loadDecoder(path: string, typeName: string): Promise<Decoder> {
  const { default: protobuf } = await import("protobufjs");
  const root = new protobuf.Root();
  const files = new Set([resolve(path)]);
  for (const file of files) {
    const text = await readTextFile(file, "Protobuf file");
    let imports: string[] | undefined;
    try {
      ({ imports } = protobuf.parse(text, root, { keepCase: true }));
    } catch (error) {
      throw usageError(`${file}: ${reasonOf(error)}`);
    }
    for (const name of imports ?? []) {
      const builtIn = name.startsWith("google/protobuf/") && protobuf.common.get(name);
      if (builtIn) root.addJSON(builtIn.nested ?? {});
      else files.add(locate(name, file));
    }
  }

  const typesIn = (space: { nestedArray: object[] }): string[] =>
    space.nestedArray.flatMap((each) => [
      ...(each instanceof protobuf.Type ? [each.fullName.slice(1)] : []),
      ...(each instanceof protobuf.Namespace ? typesIn(each) : []),
    ]);
  const names = typesIn(root);
  const name =
    names.find((each) => each === typeName.replace(/^\./, "")) ??
    names.find((each) => each.endsWith(`.${typeName}`));
  if (!name)
    throw usageError(
      `${path} has no message ${typeName}`,
      names[0] && `Did you mean ${closest(typeName, names) ?? names[0]}?`,
    );
  try {
    const type = root.resolveAll().lookupType(name);
    return (bytes) =>
      type.toObject(type.decode(bytes), { longs: String, enums: String, bytes: String, json: true });
  } catch (error) {
    throw usageError(`${path}: ${reasonOf(error)}`);
  }
}
