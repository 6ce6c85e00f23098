// Plots whose rows can be chosen, and the selection that lights up in all of them.

const data = JSON.parse(byId("data").textContent);
const KEY_STEP = 0.05, KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const lights = new Map(); // for each element that shows a plot, what lights its chosen rows
let selected = null;

// While a box is dragged, only the plots in sight are lit, so that it keeps up.
function select(selection, source = null, isDragging = false) {
  selected = selection && new Set(selection.chosen);
  byId("selection").hidden = !selected;
  if (selected) byId("selection").firstElementChild.textContent = selection.text;
  document.body.classList.toggle("selecting", Boolean(selected));
  for (const button of document.querySelectorAll(".legend button")) button.setAttribute("aria-pressed", button === source);
  for (const box of document.querySelectorAll(".box")) if (box !== source) box.removeAttribute("d");
  const isInSight = ({ top, bottom }) => bottom > 0 && top < innerHeight;
  [...lights].filter(([holder]) => !isDragging || isInSight(holder.getBoundingClientRect())).forEach(([, light]) => light());
}

function litLayer(holder, plot, boldness) {
  const lit = svg("g", { class: "lit" });
  const light = () => lit.replaceChildren(...(selected ? layers(plot, (i) => selected.has(i), boldness) : []));
  lights.set(holder, light);
  light();
  return lit;
}

// Choose the points in a box, by dragging or with the keys. Among rates, only x counts.
function brush(drawing, plot, box) {
  let from = null, to = null, isDragging = false;
  const apply = () => {
    const { across, up } = pointsOf(plot), [a, b] = plot.kind === "rates" ? [[from[0], 0], [to[0], 1]] : [from, to];
    const within = (place, k) => Math.min(a[k], b[k]) <= place && place <= Math.max(a[k], b[k]);
    box.setAttribute("d", `M${at(...a)}L${at(b[0], a[1])}L${at(...b)}L${at(a[0], b[1])}z`);
    select(boxSelection(plot, (i) => within(across[i], 0) && within(up[i], 1)), box, isDragging);
  };
  const clamped = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);
  const placeOf = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse());
    return [point.x / SIDE, 1 - point.y / SIDE].map((place) => clamped(place));
  };
  drawing.tabIndex = 0;
  drawing.addEventListener("pointerdown", (event) => {
    if (event.pointerType === "touch" && !event.target.matches(".area")) return;
    [from, to, isDragging] = [placeOf(event), null, true];
    drawing.setPointerCapture(event.pointerId);
  });
  drawing.addEventListener("pointermove", (event) => {
    if (!isDragging) return;
    // A finger that starts sideways draws a box. One that starts up or down scrolls the page.
    const next = placeOf(event), [across, up] = next.map((place, k) => Math.abs(place - from[k]));
    if (event.pointerType === "touch" && !to && (across < KEY_STEP || across < up)) return;
    to = next;
    apply();
  });
  const finish = () => {
    if (!isDragging) return;
    isDragging = false;
    if (to) apply();
    else select(null);
  };
  drawing.addEventListener("pointerup", finish);
  drawing.addEventListener("pointercancel", () => (to ? finish() : (isDragging = false)));
  drawing.addEventListener("keydown", (event) => {
    const step = KEYS[event.key]?.map((sign) => sign * KEY_STEP);
    if (!step) return;
    event.preventDefault();
    if (box.hasAttribute("d")) {
      const [low, high] = [Math.min, Math.max].map((end) => [0, 1].map((k) => end(from[k], to[k])));
      const moves = step.map((own, k) => (event.shiftKey ? 0 : clamped(own, -low[k], 1 - high[k])));
      from = low.map((place, k) => place + moves[k]);
      to = high.map((place, k) => (event.shiftKey ? clamped(place + step[k], low[k] + KEY_STEP) : place + moves[k]));
      [from, to] = [from, to].map((corner) => corner.map((place) => Number(place.toFixed(6))));
    } else [from, to] = [[0.3, 0.3], [0.7, 0.7]];
    apply();
  });
}

// Draw a plot in `holder`, with a legend to choose from, and buttons for ranks and for saving.
function show(holder, values, sentence) {
  values.pool = data.series;
  const place = html("div", "");
  let plot = values;
  const draw = () => {
    const box = svg("path", { class: "box" });
    const drawn = figure("", plot.axes, ground(plot), litLayer(holder, plot, 1.15), ...fits(plot), box);
    if (plot.marker) drawn.append(legend(plot, "button"));
    for (const entry of drawn.querySelectorAll(".legend button")) {
      entry.setAttribute("aria-pressed", false);
      entry.addEventListener("click", () => {
        select(entry.getAttribute("aria-pressed") === "true" ? null : groupSelection(plot, Number(entry.dataset.code)), entry);
      });
    }
    drawn.append(html("p", "muted", captionOf(plot)));
    brush(drawn.querySelector("svg"), plot, box);
    place.replaceChildren(drawn);
  };
  const ranks = button("Ranks", () => {
    plot = plot === values ? ranked(values) : values;
    ranks.setAttribute("aria-pressed", plot !== values);
    draw();
  });
  ranks.setAttribute("aria-pressed", false);
  const saving = saveButtons(place, () => plot, sentence);
  holder.replaceChildren(place, html("div", "controls", ...(values.kind === "points" ? [ranks] : []), ...saving));
  draw();
}

function showThumbnail(holder, plot) {
  plot.pool = data.series;
  holder.append(svg("svg", { viewBox: `-10 -10 ${SIDE + 20} ${SIDE + 20}`, "aria-hidden": true }, ground(plot), litLayer(holder, plot, 2.2), ...fits({ ...plot, labels: [] })));
}

byId("selection").querySelector("button").addEventListener("click", () => select(null));
document.addEventListener("keydown", (event) => event.key === "Escape" && select(null));
