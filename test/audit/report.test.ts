import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { capture, DROP, edited } from "../support/analysis.js";
import { nats, ok } from "../support/cli.js";
import { tempPath } from "../support/files.js";
import { userAt } from "../support/jetstream.js";
import { sharedSandbox } from "../support/servers.js";
import { CHROMIUM } from "../support/tools.js";

const HOSTILE = `</script><img src=x onerror="document.title='taken'"><!--`;
const STREAMS = 10_000;

describe.skipIf(!CHROMIUM)("the HTML report", () => {
  const shared = sharedSandbox({ leafs: 1 });
  const [requests, complaints] = [[], []];
  let [browser, page, url] = [];
  const cells = (section, column) =>
    page.locator(`#${section} tbody td:nth-child(${column})`).allTextContents();

  beforeAll(async () => {
    const app = await userAt(shared.url);
    await app.addStream("ORDERS");
    await app.fill(5, () => ["ORDERS.new", "order"]);
    const first = await capture(shared.systemUrl);
    const second = await edited(await capture(shared.systemUrl), {
      "*": (_data, tags) => void (tags.server === "leaf1" && (tags.server = tags.cluster = HOSTILE)),
      stream_info: () => DROP,
      jetstream_info({ account_details: accounts }, { server }) {
        const { stream_detail: streams } = accounts.find(({ id }) => id === "APP1");
        for (let index = 1; server === "n1" && index < STREAMS; index++)
          streams.push({
            ...streams[0],
            name: index > 1 ? `S${index}` : HOSTILE,
            state: { ...streams[0].state, bytes: index * 1000 },
          });
      },
    });
    const report = tempPath("report.html");
    await ok(nats(`audit analyze ${first} ${second} --html ${report} --fail-on never --skip CLUSTER_004`));

    browser = await chromium.launch({ executablePath: CHROMIUM });
    page = await browser.newPage({ offline: true });
    page.on("request", (request) => requests.push(request.url()));
    for (const event of ["console", "pageerror"]) page.on(event, (what) => complaints.push(String(what)));
    await page.goto((url = pathToFileURL(report).href), { timeout: 0 });
  });
  afterAll(() => browser?.close());

  it("starts with the verdict and the worst finding, with its fix", async () => {
    expect(await page.textContent("h1")).toMatch(/^FAIL \d checks? failed/);
    expect(await page.locator(".finding").first().innerText()).toMatch(
      /^FAIL Server disappeared[^]*leaf1: was last seen[^]*Fix Start it/,
    );
  });

  it("draws the topology, the charts and the trends", async () => {
    expect(await page.locator(".topology .node title").allTextContents()).toEqual(
      expect.arrayContaining([expect.stringMatching(/^n1: 2\..* clients$/), "leaf1: did not answer"]),
    );
    expect(await page.locator("figure", { hasText: "Largest streams" }).innerText()).toMatch(
      /top 8 of 10,000\s+APP1\/S9999\s+9.5 MiB/,
    );
    expect(await page.locator("#trends polyline").count()).toBeGreaterThan(2);
  });

  it("sorts, filters and pages 10,000 streams, and draws only a page of them", async () => {
    expect(await page.textContent("#streams [role=status]")).toBe("1–25 of 10,000");
    for (let clicks = 0; clicks < 2; clicks++) await page.click("#streams th >> text=Bytes");
    expect((await cells("streams", 2)).slice(0, 4)).toEqual(["ORDERS", HOSTILE, "S2", "S3"]);
    await page.click("#streams >> text=Next");
    expect((await cells("streams", 2))[0]).toBe("S25");
    await page.fill("#streams input", "s999 file");
    expect(await cells("streams", 2)).toEqual([
      "S999",
      ...Array.from({ length: 10 }, (_, digit) => `S999${digit}`),
    ]);
    expect(await page.locator("*").count()).toBeLessThan(2000);
  });

  it("leads from a check's first findings to all of them", async () => {
    await page.click("text=and 9,995 more");
    expect(await page.textContent("#all-findings [role=status]")).toBe("1–25 of 10,000");
  });

  it("is light or dark as the system is, or as the reader chooses", async () => {
    const isDark = async () =>
      (await page.evaluate("getComputedStyle(document.body).backgroundColor")).match(/\d+/)[0] < 128;
    const seen = [await isDark()];
    await page.emulateMedia({ colorScheme: "dark" });
    seen.push(await isDark());
    await page.click("#theme");
    expect([...seen, await isDark()]).toEqual([false, true, false]);
  });

  it("shows hostile names as text, asks for nothing, and has no errors", async () => {
    expect(await cells("servers", 1)).toContain(HOSTILE);
    expect([await page.locator("img").count(), await page.title()]).toEqual([
      0,
      expect.stringContaining("NATS audit"),
    ]);
    expect([requests, complaints]).toEqual([[url], []]);
  });
});
