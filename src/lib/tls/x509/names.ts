import { SocketAddress } from "node:net";
import * as asn1 from "asn1js";
import type * as pki from "pkijs";

/** The attributes that Go has names for, in the order in which it prints them. */
const LABELS = new Map(
  Object.entries({
    "2.5.4.5": "SERIALNUMBER",
    "2.5.4.3": "CN",
    "2.5.4.11": "OU",
    "2.5.4.10": "O",
    "2.5.4.17": "POSTALCODE",
    "2.5.4.9": "STREET",
    "2.5.4.7": "L",
    "2.5.4.8": "ST",
    "2.5.4.6": "C",
  }),
);
const SINGLE_VALUED = ["SERIALNUMBER", "CN"];
const PRINTABLE = /^[A-Za-z0-9 '()+,./:=?-]*$/;

export type Attribute = readonly [oid: string, value: string];

export function attributesOf({ typesAndValues }: pki.RelativeDistinguishedNames): Attribute[] {
  return typesAndValues.map(({ type, value }) => [
    type,
    value instanceof asn1.BaseStringBlock ? value.getValue() : "",
  ]);
}

export function valuesOf(attributes: readonly Attribute[], oid: string): string[] {
  return attributes.flatMap(([type, value]) => (type === oid ? [value] : []));
}

/** A distinguished name as Go prints it: its own order, and what it has no name for in hex. */
export function formatName(attributes: readonly Attribute[]): string {
  const named = [...LABELS].map(([oid, label]) => {
    const values = valuesOf(attributes, oid);
    const shown = SINGLE_VALUED.includes(label) ? values.slice(-1).filter(Boolean) : values;
    return shown.map((value) => `${label}=${value.replace(/[,+"\\<>;]|^[ #]| $/g, "\\$&")}`).join("+");
  });
  const others = attributes
    .filter(([oid]) => !LABELS.has(oid))
    .map(([oid, value]) => {
      const encoded = new (PRINTABLE.test(value) ? asn1.PrintableString : asn1.Utf8String)({ value });
      return `${oid}=#${Buffer.from(encoded.toBER()).toString("hex")}`;
    });
  return [...named.filter(Boolean), ...others.reverse()].join(",");
}

export function formatIp(bytes: Uint8Array): string {
  if (bytes.length !== 16) return bytes.join(".");
  const address = Buffer.from(bytes)
    .toString("hex")
    .replace(/.{4}(?!$)/g, "$&:");
  return new SocketAddress({ address, family: "ipv6" }).address.replace(/^::ffff:(?=\d+\.)/, "");
}
