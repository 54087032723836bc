import fc from "fast-check";
import { expect, it } from "vitest";
import { dataOf } from "../../src/lib/monitor/monitor.js";
import { pagesOf } from "../../src/lib/monitor/paging.js";
import { JsonSlice } from "../../src/lib/values/json-slice.js";

const server = { id: "N", name: "n1", ver: "2.14.0" };

/** Pages through connections that `churn` changes before each request, and returns the ids on each page. */
async function page(ids, pageSize, churn = (current) => current) {
  const ask = async (_server, _endpoint, { offset, limit }) => {
    ids = churn(ids);
    const connections = ids.slice(offset, offset + limit).map((cid) => ({ cid }));
    const data = {
      offset,
      limit,
      num_connections: connections.length,
      ...(connections.length && { connections }),
    };
    return new JsonSlice(Buffer.from(JSON.stringify({ server, data })));
  };
  const pages = [];
  for await (const reply of pagesOf({ ask }, server, "CONNZ", {}, { pageSize })) {
    const { connections = [], num_connections } = dataOf(reply);
    expect(num_connections).toBe(connections.length);
    pages.push(connections.map(({ cid }) => cid));
  }
  return { pages, remaining: ids };
}

const upTo = (length) => Array.from({ length }, (_, index) => index);

it.each([
  [0, [0]],
  [3, [3]],
  [4, [4]],
  [5, [4, 1]],
  [8, [4, 4]],
])("%i items come as pages of %j", async (total, sizes) => {
  expect((await page(upTo(total), 4)).pages.map(({ length }) => length)).toEqual(sizes);
});

it("an item that is there throughout comes exactly once, however many others come and go", async () => {
  const step = fc.record({ leave: fc.array(fc.nat(60), { maxLength: 40, size: "max" }), join: fc.nat(3) });
  await fc.assert(
    fc.asyncProperty(
      fc.nat(60),
      fc.integer({ min: 1, max: 8 }),
      fc.array(step),
      async (total, pageSize, steps) => {
        let next = total;
        const { pages, remaining } = await page(upTo(total), pageSize, (ids) => {
          const { leave = [], join = 0 } = steps.shift() ?? {};
          return [...ids.filter((id) => !leave.includes(id)), ...upTo(join).map(() => next++)];
        });
        const seen = pages.flat();
        expect(seen).toEqual([...new Set(seen)]);
        expect(seen).toEqual(expect.arrayContaining(remaining.filter((id) => id < total)));
      },
    ),
    { numRuns: 1000 },
  );
});
