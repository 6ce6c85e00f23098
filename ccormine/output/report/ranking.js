// Sorting, filtering, and the dialog for one pair.

const data = JSON.parse(byId("data").textContent);
const body = byId("pairs").tBodies[0];
const rows = [...body.rows];
let opened = null;
for (const { plots } of data.pairs.filter((pair) => pair.plots)) {
  plots.values.pool = plots.series;
  plots.ranks = ranked({ kind: "points", axes: plots.axes, columns: plots.axes.map((axis) => axis.label), pool: plots.series });
}

const namesOf = (row) => [...row.querySelectorAll(".name")].map((name) => name.textContent);
const describe = (index) => `${rows[index].cells[0].textContent}. ${namesOf(rows[index]).join(" ~ ")}`;
const visibleRows = () => [...body.rows].filter((row) => !row.hidden);

function applyFilter() {
  const wanted = byId("filter").value.trim().toLowerCase();
  for (const row of rows) {
    const repeats = [...row.querySelectorAll(".repeats li")].map((name) => name.textContent);
    const matches = [...namesOf(row), ...repeats].some((name) => name.toLowerCase().includes(wanted));
    row.hidden = !matches || (byId("findings-only").checked && row.classList.contains("noise"));
  }
  const more = wanted && !visibleRows().length
    ? `. This page holds only the first ${rows.length}. For all the pairs of one column, scan with --target, or write a CSV file.` : "";
  byId("shown").textContent = `${visibleRows().length} of ${rows.length} pairs${more}`;
}

function sortBy(header) {
  const isText = header.classList.contains("text");
  const risesFirst = isText || ["#", "p", "q"].includes(header.textContent);
  const order = header.getAttribute("aria-sort");
  const sign = (order ? order === "descending" : risesFirst) ? 1 : -1;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = (first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[header.cellIndex]);
    if (isText) return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
    const emptyLast = !a.dataset.value - !b.dataset.value;
    return emptyLast || sign * (a.dataset.value - b.dataset.value);
  };
  body.append(...[...rows].sort(compare));
}

function neighbour(step) {
  const visible = visibleRows();
  return visible[visible.indexOf(rows[opened]) + step];
}

function show(index) {
  opened = index;
  const { plots } = data.pairs[index];
  const scores = [...rows[index].querySelectorAll("[data-name]")].filter((cell) => cell.textContent);
  byId("detail-title").textContent = describe(index);
  byId("detail-scores").textContent = scores.map((c) => `${c.dataset.name} ${c.textContent}`).join(" · ");
  byId("detail-sentence").textContent = plots?.sentence ?? "";
  const buttons = () => [...byId("detail-plots").querySelectorAll("button")], focused = buttons().indexOf(document.activeElement);
  byId("detail-plots").replaceChildren(...(plots ? [
    plain("Values", plots.values, plots.sentence),
    plain("Ranks, with ties spread out", plots.ranks, plots.sentence),
  ] : ["The parts hold no points for this pair. Give the shards a --top that includes it."]));
  if (focused >= 0) (buttons()[focused] ?? byId("next")).focus();
  byId("previous").setAttribute("aria-disabled", !neighbour(-1));
  byId("next").setAttribute("aria-disabled", !neighbour(1));
  if (!byId("detail").open) byId("detail").showModal();
}

function move(step) {
  const row = neighbour(step);
  if (row) show(Number(row.dataset.pair));
}

rows.forEach((row, index) => {
  const { plots } = data.pairs[index];
  if (plots) row.querySelector(".thumbnail").append(thumbnail(plots.ranks));
  row.addEventListener("click", (event) => event.target.closest(".repeats") || show(index));
});
for (const button of document.querySelectorAll("th button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
for (const button of document.querySelectorAll("#recurring button")) {
  button.addEventListener("click", () => {
    byId("filter").value = button.textContent;
    applyFilter();
    byId("filter").focus();
  });
}
byId("filter").addEventListener("input", applyFilter);
byId("findings-only").addEventListener("change", applyFilter);
byId("previous").addEventListener("click", () => move(-1));
byId("next").addEventListener("click", () => move(1));
byId("close").addEventListener("click", () => byId("detail").close());
byId("detail").addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step) move(step);
});
byId("overview").replaceChildren(overview(data, describe, show));
applyFilter();
