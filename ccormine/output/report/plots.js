// Plots as SVG. Text from the data only ever becomes a text node.

const SIDE = 340, LEFT = 72, BELOW = 26, LETTER = 7, THUMBNAIL_POINTS = 700;
const MARGIN = 0.04, RATE_MARGIN = 0.07, MISSING = 255; // as in axes.py, plot.py and held.py

function html(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function button(text, action) {
  const element = html("button", "", text);
  element.addEventListener("click", action);
  return element;
}

const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

const byId = (id) => document.getElementById(id);
const at = (across, up) => `${(across * SIDE).toFixed(1)} ${((1 - up) * SIDE).toFixed(1)}`;
const grouped = (count) => count.toLocaleString("en");
const polyline = (xs, ys) => xs.map((x, i) => at(x, ys[i])).join("L");

// A series has a value for each of the page's rows, and NaN where missing.
function valuesOf(series) {
  return series.rows ??= series.codes !== undefined
    ? Float64Array.from(bytesOf(series.codes), (code) => (code === MISSING ? NaN : series.values[code]))
    : Float64Array.from(new Float32Array(bytesOf(series.floats).buffer), (own) => series.origin + own * series.unit * 2);
}

// The same number from 0 to 1, each time, for a row and an axis.
function chance(row, k) {
  let mixed = Math.imul(2 * row + k + 1, 0x9e3779b1);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
  return ((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32;
}

// From 0 to 1, as `ValueAxis.places` has it. Far values are at the very edge.
function placeOn(axis, value) {
  const own = axis.slots ? axis.slots.indexOf(value) : axis.isLog ? Math.log10(Math.max(value, 1e-300)) : value;
  if (axis.slots && own < 0) return NaN;
  const [low, high] = axis.ends.map((end) => end / 2);
  const place = MARGIN + (1 - 2 * MARGIN) * (own / 2 - low) / (high - low);
  return Math.abs(place - 0.5) > 0.5 - MARGIN / 2 ? Number(place > 0.5) : place;
}

function shaken(axis, value, row, k) {
  const place = placeOn(axis, value);
  return place % 1 === 0 ? place : Math.min(Math.max(place + axis.shake * (2 * chance(row, k) - 1), 0.005), 0.995);
}

const isEvent = (axis, value) => (axis.event === null ? value > 0.5 : value === axis.event);

// Each row's code in the plot's legend, or NaN outside the plot's group of rows.
function codesOf(plot) {
  if (!plot.marker) return null;
  return plot.marker.codes ??= valuesOf(plot.pool[plot.marker.series]).map((code, i) => (hasRow(plot, i) ? code : NaN));
}

function hasRow(plot, row) {
  return !plot.rows || (plot.bits ??= bytesOf(plot.rows))[row >> 3] & (128 >> (row & 7));
}

// Rows lie along the top and the bottom of a plot of rates, and within their boxes in one of shares.
function placesOf(plot) {
  const [x, y] = plot.axes, [xs, ys] = plot.axes.map((axis) => valuesOf(plot.pool[axis.series]));
  const codes = codesOf(plot);
  const height = {
    points: (i) => shaken(y, ys[i], i, 1),
    rates: (i) => Math.abs(isEvent(y, ys[i]) - RATE_MARGIN * (0.15 + 0.5 * chance(i, 1))),
    shares: (i) => {
      const place = placeOn(x, xs[i]);
      const box = plot.boxes.find(([left, right, , , code]) => left < place && place < right && code === codes[i]);
      return box ? box[2] + (box[3] - box[2]) * (0.02 + 0.96 * chance(i, 1)) : NaN;
    },
  }[plot.kind];
  const up = ys.map((value, i) => (Number.isNaN(value) || !hasRow(plot, i) ? NaN : height(i)));
  return [xs.map((value, i) => (Number.isNaN(up[i]) ? NaN : shaken(x, value, i, 0))), up];
}

// A plot's points, with each one's piece of a path. A far value, at the edge, is a cross.
function pointsOf(plot) {
  if (!plot.points) {
    const [across, up] = plot.places ?? placesOf(plot);
    const isFar = (i) => across[i] % 1 === 0 || up[i] % 1 === 0;
    const piece = (u, i) => `M${at(u, up[i])}${isFar(i) ? "m-3-3l6 6m0-6l-6 6" : "h.01"}`;
    const pieces = Array.from(across, (u, i) => (Number.isNaN(u) ? "" : piece(u, i)));
    plot.points = { across, up, pieces, isFar, count: pieces.filter(Boolean).length };
  }
  return plot.points;
}

// The same rows by their ranks, with ties spread out.
function ranked(plot) {
  const { pieces } = pointsOf(plot), rows = [...pieces.keys()].filter((i) => pieces[i]);
  const places = plot.axes.map(() => new Float64Array(pieces.length).fill(NaN));
  const axes = plot.axes.map((axis, k) => {
    const values = valuesOf(plot.pool[axis.series]).map((own) => (axis.slots ? axis.slots.indexOf(own) : own));
    const order = [...rows].sort((a, b) => values[a] - values[b] || chance(a, k) - chance(b, k));
    order.forEach((row, rank) => (places[k][row] = (rank + 1) / (rows.length + 1)));
    const middleOf = (slot) => order.filter((row) => values[row] === slot).map((row) => places[k][row]).sort((a, b) => a - b);
    const ticks = axis.slots
      ? axis.ticks.map(([, text], slot) => [middleOf(slot), text]).filter(([own]) => own.length).map(([own, text]) => [own[own.length >> 1], text])
      : [0, 0.5, 1].map((place) => [place, String(place)]);
    return { label: `rank of ${axis.label.replace(/ \(log scale\)|, log scale/, "")}`, ticks };
  });
  const { n, columns, marker, pool, rows: bits } = plot;
  return { kind: "points", axes, places, n, columns, marker, pool, rows: bits };
}

function dots(plot, isShown, boldness = 1) {
  const { pieces, isFar, count } = pointsOf(plot);
  const size = boldness * Math.min(plot.kind === "points" ? 6 : 3, Math.max(2.2, 75 / Math.sqrt(count)));
  const d = pieces.filter((_, i) => isShown(i) && !isFar(i)).join("");
  return svg("path", { class: "points", d, "stroke-width": size });
}

function farValues(plot, isShown) {
  const { pieces, isFar } = pointsOf(plot);
  return svg("path", { class: "far", d: pieces.filter((_, i) => isFar(i) && isShown(i)).join("") });
}

function coloured(plot, level, element) {
  if (level !== null) element.style.setProperty("--own", plot.marker.colours[level]);
  return element;
}

// These of the rows, with a path for each group.
function layers(plot, isShown, boldness = 1) {
  const codes = plot.kind !== "shares" && codesOf(plot);
  const group = (code) => coloured(plot, code, dots(plot, (i) => codes[i] === code && isShown(i), boldness));
  const paths = codes ? [...plot.marker.levels.keys()].reverse().map(group) : [dots(plot, isShown, boldness)];
  return [...paths, farValues(plot, isShown)];
}

const labelAt = (x, y, text) => svg("text", { class: "figure", x: x * SIDE, y: (1 - y) * SIDE + 4, "text-anchor": "middle" }, text);

// All that lies under the chosen rows: the other rows, or the boxes of shares.
function ground(plot) {
  const box = ([left, right, bottom, top, level]) =>
    coloured(plot, level, svg("path", { class: "share", d: `M${polyline([left, right, right, left], [bottom, bottom, top, top])}z` }));
  const faint = plot.bands ? " faint" : "";
  return svg("g", { class: `all${faint}` }, ...(plot.boxes ? plot.boxes.map(box) : layers(plot, () => true)));
}

function fits(plot) {
  const path = (name, d, level = null) => coloured(plot, level, svg("path", { class: name, d }));
  const [across, up] = plot.guides ?? [null, null];
  const bands = (plot.bands ?? []).flatMap(([xs, low, middle, high, level]) => {
    const centres = xs.map((x, i) => `M${at(x, middle[i])}h.01`).join("");
    if (plot.axes[0].slots) {
      const bars = xs.map((x, i) => `M${at(x, low[i])}L${at(x, high[i])}`).join("");
      return [path("halo wide", bars), path("spread", bars, level), path("halo wider", centres), path("centre", centres, level)];
    }
    const outline = `M${polyline(xs, low)}L${polyline([...xs].reverse(), [...high].reverse())}z`;
    return [path("band", outline, level), path("rate", centres, level), ...(plot.curves ? [] : [path("curve", `M${polyline(xs, middle)}`, level)])];
  });
  const curves = (plot.curves ?? []).flatMap(([xs, ys, level]) =>
    [...(plot.bands ? [] : [path("halo", `M${polyline(xs, ys)}`)]), path("curve", `M${polyline(xs, ys)}`, level)]);
  const quotes = (plot.quotes ?? []).map(([left, right, low, high]) => {
    const end = left === right ? "m-4 0h8m-4 0" : "m0-4v8m0-4";
    return path("quote", `M${at(left, low)}${end}L${at(right, high)}${end}`);
  });
  const boxes = (plot.boxes ?? []).filter(([left, right, bottom, top, , text]) => top - bottom > 0.05 && (right - left) * SIDE > LETTER * text.length);
  return [
    ...(across === null ? [] : [path("guide", `M${at(across, 0)}V0`)]),
    ...(up === null ? [] : [path("guide", `M${at(0, up)}H${SIDE}`)]),
    ...bands, ...curves, ...quotes,
    ...(plot.rings ?? []).map(([x, y]) => svg("circle", { class: "quote", cx: x * SIDE, cy: (1 - y) * SIDE, r: 7 })),
    ...(plot.labels ?? []).map(([x, y, text, level]) => coloured(plot, level, labelAt(x, y, text))),
    ...boxes.map(([left, right, bottom, top, , text]) => labelAt((left + right) / 2, (bottom + top) / 2, text)),
  ];
}

// A key to only those marks that the plot has.
function captionOf(plot) {
  const { pieces, isFar, count } = pointsOf(plot);
  return [
    plot.caption,
    plot.kind === "rates" && "Dots along the top and the bottom: the rows with it and without.",
    pieces.some((piece, i) => piece && isFar(i)) && "Crosses: values beyond the axes.",
    count < plot.n && plot.kind === "points" && `The dots are ${grouped(count)} of ${grouped(plot.n)} rows.`,
  ].filter(Boolean).join(" ");
}

function plain(title, plot, sentence) {
  const drawn = figure(title, plot.axes, ground(plot), ...fits(plot));
  if (plot.marker) drawn.append(legend(plot, "span"));
  drawn.append(html("p", "muted", captionOf(plot)), html("div", "controls", ...saveButtons(drawn, () => plot, sentence)));
  return drawn;
}

function legend({ marker }, tag) {
  const entries = marker.shown.map((code) => {
    const dot = html("span", "", "● "), entry = html(tag, "", dot, marker.levels[code]);
    dot.style.color = marker.colours[code];
    entry.dataset.code = code;
    return entry;
  });
  return html("p", "legend name", html("strong", "", marker.name), ...entries);
}

function thumbnail(plot) {
  const viewBox = `-10 -10 ${SIDE + 20} ${SIDE + 20}`;
  return svg("svg", { viewBox, "aria-hidden": true }, dots(plot, (i) => i < THUMBNAIL_POINTS, 2.2));
}

// About, in letters. Those of East Asia count twice.
const widthOf = (text) => [...text].reduce((sum, letter) => sum + 1 + (letter >= "\u2e80"), 0);

// A long one loses its middle, since the levels of one column differ at either end.
function shortened(text, room) {
  const letters = [...text];
  if (widthOf(text) <= room) return text;
  while (widthOf(letters.join("")) >= room) letters.splice(letters.length >> 1, 1);
  letters.splice((letters.length + 1) >> 1, 0, "…");
  return letters.join("");
}

// All whole if they fit, and else cut as far as keeps them different.
function roomFor(ticks, usual) {
  const texts = ticks.map(([, text]) => text), longest = Math.max(0, ...texts.map(widthOf));
  let room = Math.min(usual, longest);
  while (room < longest && new Set(texts.map((text) => shortened(text, room))).size < new Set(texts).size) room++;
  return room;
}

const tickLabel = (text, room, attributes) => svg("text", attributes, shortened(text, room), svg("title", {}, text));

function spaced(ticks, gap) {
  let last = -Infinity;
  return ticks.filter(([place]) => (place - last) * SIDE >= gap && (last = place, true));
}

function figure(title, [x, y], ...marks) {
  const collides = ([place, text], i) => i && (widthOf(text) + widthOf(x.ticks[i - 1][1]) + 1) * LETTER / 2 > (place - x.ticks[i - 1][0]) * SIDE;
  const isCrowded = x.ticks.some(collides), longest = roomFor(x.ticks, isCrowded ? 20 : 30);
  const upright = roomFor(y.ticks, 22), left = Math.max(LEFT, upright * LETTER + 10, isCrowded * (longest * LETTER * 0.7 - x.ticks[0]?.[0] * SIDE || 0));
  const plot = svg("svg", {
    viewBox: `${-left} -8 ${left + SIDE + 24} ${SIDE + BELOW + 8 + isCrowded * longest * LETTER * 0.7}`,
    role: "img",
    "aria-label": `${y.label} against ${x.label}`,
  }, ...marks, svg("rect", { class: "frame area", width: SIDE, height: SIDE }));
  for (const [place, text] of spaced(x.ticks, 17)) {
    const transform = `translate(${place * SIDE + 4 * isCrowded} ${SIDE + 19 - 4 * isCrowded}) rotate(${-45 * isCrowded})`;
    plot.append(
      svg("path", { class: "frame", d: `M${place * SIDE} ${SIDE}v5` }),
      tickLabel(text, longest, { transform, "text-anchor": isCrowded ? "end" : "middle" }),
    );
  }
  for (const [place, text] of spaced(y.ticks, 13)) {
    plot.append(
      svg("path", { class: "frame", d: `M0 ${(1 - place) * SIDE}h-5` }),
      tickLabel(text, upright, { x: -8, y: (1 - place) * SIDE + 4, "text-anchor": "end" }),
    );
  }
  const caption = title ? [html("figcaption", "", title)] : [];
  return html("figure", "", ...caption, html("div", "name y", `↑ ${y.label}`), plot,
    html("div", "name across", `${x.label} →`));
}

function overview(data, describe, choose) {
  const side = SIDE / data.bins;
  const most = Math.log1p(Math.max(...data.overview.map((cell) => cell[2])));
  const cells = data.overview.map(([row, column, count]) => svg("rect", {
    class: "cell", x: column * side, y: SIDE - (row + 1) * side, width: side, height: side,
    opacity: (0.1 + 0.9 * Math.log1p(count) / most).toFixed(2),
  }));
  const marks = data.pairs.map((pair, index) => {
    const place = { class: "top", cx: pair.rho * SIDE, cy: (1 - pair.ccor) * SIDE, r: 3.6 };
    const mark = svg("circle", place, svg("title", {}, describe(index)));
    mark.addEventListener("click", () => choose(index));
    return mark;
  }).reverse();
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((place) => [place, String(place)]);
  const axes = [{ label: `|ρ| (${data.rho})`, ticks }, { label: "Ccor", ticks }];
  const diagonal = svg("path", { class: "diagonal", d: `M0 ${SIDE}L${SIDE} 0` });
  return figure("", axes, ...cells, diagonal, ...marks);
}
