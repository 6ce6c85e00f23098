// The cards, the links to them, and the search by column.

const MOST_MATCHES = 5;
const sentenceOf = (element) => element.querySelector(".sentence").textContent;

function draw(element) {
  const { plot, names } = data.entries[element.id], holder = element.querySelector(".plots");
  if (plot) show(holder, plot, sentenceOf(element));
  else if (names.length > 1) holder.replaceChildren(html("p", "muted", "To see its plot, run:"), commandFor(names[0], names[1]));
  else holder.replaceChildren(html("p", "muted", "It has no plot."));
}

function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  if (!element.matches("input")) element.tabIndex = -1;
  element.scrollIntoView();
  element.focus({ preventScroll: true });
}

// All that the page says of a column.
function account([name, remark]) {
  const told = Object.keys(data.entries).filter((id) => data.entries[id].names.includes(name.trim()));
  const links = told.map((id) => html("li", "", Object.assign(html("a", "name", sentenceOf(byId(id))), { href: `#${id}` })));
  const plot = button("Plot it against another column", () => {
    byId("across").value = name;
    showAnyPair();
    reveal(byId("any"));
  });
  plot.className = "link";
  const said = [remark || (told.length ? "" : "No line is about it."), columnNamed(name) ? "" : "This page cannot plot it.", ""];
  return html("div", "", html("h3", "name", name), html("ul", "", ...links), html("p", "muted name", said.join(" ").trimStart(), plot));
}

function search() {
  const wanted = byId("search").value.trim().toLowerCase();
  const matches = data.remarks.filter(([name]) => name.toLowerCase().includes(wanted)).sort(([a], [b]) => a.length - b.length);
  const others = matches.slice(MOST_MATCHES).map(([name]) => name);
  const more = others.length ? `${grouped(others.length)} more columns match: ${others.slice(0, 20).join(", ")}${others.length > 20 ? "…" : "."}` : "";
  const note = html("p", "muted name", matches.length ? more : "No column that this page lists has that in its name.");
  byId("found").replaceChildren(...(wanted ? [...matches.slice(0, MOST_MATCHES).map(account), note] : []));
}

document.querySelectorAll(".card").forEach(draw);
for (const fold of document.querySelectorAll(".folded")) fold.addEventListener("toggle", () => draw(fold), { once: true });
for (const alike of document.querySelectorAll(".alike")) {
  alike.addEventListener("toggle", () => {
    for (const fold of alike.querySelectorAll(".folded")) {
      const { plot } = data.entries[fold.id], holder = html("span", "thumbnail");
      if (!plot) continue;
      fold.firstElementChild.prepend(holder);
      showThumbnail(holder, plot);
    }
  }, { once: true });
}
byId("search").addEventListener("input", search);
// In a notebook's frame, a link left to itself would load the notebook.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link) return;
  event.preventDefault();
  if (link.dataset.name) {
    byId("search").value = link.dataset.name;
    search();
  }
  const address = link.getAttribute("href");
  if (location.protocol !== "about:" && location.hash !== address) history.pushState(null, "", address);
  reveal(byId(address.slice(1)));
});
const followAddress = () => byId(location.hash.slice(1)) && reveal(byId(location.hash.slice(1)));
addEventListener("hashchange", followAddress);
followAddress();
