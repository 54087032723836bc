// The script of the HTML report. All else of that page works without it.
import { Grid } from "./grid.js";

const grids = new Map<string, Grid>();
for (const host of document.querySelectorAll(".grid"))
  grids.set(`#${host.parentElement?.id ?? ""}`, new Grid(host));

for (const link of document.querySelectorAll<HTMLAnchorElement>("a[data-filter]"))
  link.addEventListener("click", () => grids.get(link.hash)?.filter(link.dataset.filter ?? ""));

const theme = document.querySelector<HTMLElement>("#theme");
theme?.removeAttribute("hidden");
theme?.addEventListener("click", () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme
    ? style.colorScheme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
});
