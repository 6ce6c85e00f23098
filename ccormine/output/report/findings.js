// Each card's plot, and the selection that lights up in all of them.

const data = JSON.parse(document.getElementById("data").textContent);
const bar = document.getElementById("selection");
const KEY_STEP = 0.05, KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
let selected = null;

function select(isSelected, plotted, source = null) {
  selected = isSelected && Uint8Array.from({ length: data.rows }, (_, i) => isSelected(i));
  bar.hidden = !selected;
  if (selected) bar.firstElementChild.textContent = selectionText(data, selected, plotted);
  document.body.classList.toggle("selecting", Boolean(selected));
  for (const button of document.querySelectorAll(".legend button")) button.ariaPressed = button === source;
  for (const box of document.querySelectorAll(".box")) if (box !== source) box.removeAttribute("d");
  for (const view of views) view.light();
}

function legend(marker, codes) {
  const entries = marker.levels.map((level, code) => {
    const dot = html("span", "", "● "), button = html("button", "", dot, level);
    dot.style.color = data.colours[code];
    button.ariaPressed = false;
    button.addEventListener("click", () => {
      select(button.ariaPressed === "true" ? null : (i) => codes[i] === code, [marker.name], button);
    });
    return button;
  });
  return html("p", "legend name", html("strong", "", marker.name), ...entries);
}

// Choose the points in a box, by dragging or with the keys.
function brush(area, plot, box, plotted) {
  let from = null, to = null, isDragging = false;
  const apply = () => {
    const { across, up } = pointsOf(plot);
    const within = (place, k) => Math.min(from[k], to[k]) <= place && place <= Math.max(from[k], to[k]);
    box.setAttribute("d", `M${at(...from)}L${at(to[0], from[1])}L${at(...to)}L${at(from[0], to[1])}z`);
    select((i) => within(across[i], 0) && within(up[i], 1), plotted, box);
  };
  const inside = (place) => Math.min(Math.max(place, 0), 1);
  const placeOf = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(area.getScreenCTM().inverse());
    return [point.x / SIDE, 1 - point.y / SIDE].map(inside);
  };
  area.tabIndex = 0;
  area.addEventListener("pointerdown", (event) => {
    [from, to, isDragging] = [placeOf(event), null, true];
    area.setPointerCapture(event.pointerId);
  });
  area.addEventListener("pointermove", (event) => {
    if (!isDragging) return;
    to = placeOf(event);
    apply();
  });
  area.addEventListener("pointerup", () => {
    isDragging = false;
    if (!to) select(null);
  });
  area.addEventListener("pointercancel", () => (isDragging = false));
  area.addEventListener("keydown", (event) => {
    const step = KEYS[event.key];
    if (!step) return;
    event.preventDefault();
    const moved = (corner) => corner.map((place, k) => inside(place + KEY_STEP * step[k]));
    if (!box.hasAttribute("d")) [from, to] = [[0.3, 0.3], [0.7, 0.7]];
    else [from, to] = [event.shiftKey ? from : moved(from), moved(to)];
    apply();
  });
}

function viewOf(card) {
  const own = data.cards[card.dataset.finding], toggle = card.querySelector(".ranks");
  const codes = own.marker && bytesOf(own.marker.codes), key = codes && legend(own.marker, codes);
  const plotted = own.ranks.axes.map((axis) => axis.label);
  let plot, lit;
  const layers = (isShown, boldness) => {
    if (!codes) return [dots(plot, isShown, boldness)];
    return own.marker.levels.map((_, code) => {
      const path = dots(plot, (i) => codes[i] === code && isShown(i), boldness);
      path.style.stroke = data.colours[code];
      return path;
    });
  };
  const light = () => lit.replaceChildren(...(selected ? layers((i) => selected[i], 1.15) : []));
  const draw = () => {
    const inRanks = toggle.ariaPressed === "true", box = svg("path", { class: "box" });
    plot = inRanks ? own.ranks : own.values;
    lit = svg("g", { class: "lit" });
    const all = svg("g", { class: "all" }, ...(plot.density ? shading(plot) : layers(() => true, 1)), farValues(plot));
    const drawn = figure(inRanks ? "Ranks" : "", plot.axes, all, lit, ...fits(plot, data.colours), box);
    drawn.append(...(key ? [key] : []), html("p", "muted", plot.notes));
    brush(drawn.querySelector("svg"), plot, box, plotted);
    card.querySelector(".plots").replaceChildren(drawn);
    light();
  };
  toggle.addEventListener("click", () => {
    toggle.ariaPressed = toggle.ariaPressed !== "true";
    draw();
  });
  card.querySelector("details")?.addEventListener("toggle", () => {
    card.querySelectorAll(".thumbnail").forEach((box, i) => box.append(thumbnail(own.thumbnails[i])));
  }, { once: true });
  draw();
  return { light };
}

const views = [...document.querySelectorAll(".card")].map(viewOf);
for (const rule of document.querySelectorAll("[data-rule]")) {
  const draw = () => rule.querySelector(".plots").append(plain("", data.rules[rule.dataset.rule]));
  rule.addEventListener("toggle", draw, { once: true });
}
bar.querySelector("button").addEventListener("click", () => select(null));
document.addEventListener("keydown", (event) => event.key === "Escape" && select(null));
