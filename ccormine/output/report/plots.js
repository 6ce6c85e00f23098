// Plots as SVG. Text from the data only ever becomes a text node.

const SIDE = 340, LEFT = 72, BELOW = 26, THUMBNAIL_POINTS = 700, SHADES = 8;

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

const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

// Places come as fractions of 8 or 16 bits, in base 64. The highest stands for a gap.
function unpack(axis) {
  const bytes = bytesOf(axis.places), gap = axis.fine ? 0xffff : 0xff;
  const whole = axis.fine ? new Uint16Array(bytes.buffer) : bytes;
  return Float32Array.from(whole, (place) => (place === gap ? NaN : place / (gap - 1)));
}

const at = (across, up) => `${(across * SIDE).toFixed(1)} ${((1 - up) * SIDE).toFixed(1)}`;

// A plot's points, with each one's piece of a path. A far value, at the edge, is a cross.
function pointsOf(plot) {
  if (!plot.points) {
    const [across, up] = plot.axes.map(unpack);
    const isFar = (i) => across[i] % 1 === 0 || up[i] % 1 === 0;
    const piece = (u, i) => `M${at(u, up[i])}${isFar(i) ? "m-3-3l6 6m0-6l-6 6" : "h0"}`;
    const pieces = Array.from(across, (u, i) => (Number.isNaN(u) ? "" : piece(u, i)));
    plot.points = { across, up, pieces, isFar, count: pieces.filter(Boolean).length };
  }
  return plot.points;
}

function dots(plot, isShown, boldness = 1) {
  const { pieces, isFar, count } = pointsOf(plot);
  const size = boldness * Math.min(6, Math.max(2.2, 75 / Math.sqrt(count)));
  const d = pieces.filter((_, i) => isShown(i) && !isFar(i)).join("");
  return svg("path", { class: "points", d, "stroke-width": size });
}

function farValues(plot) {
  const { pieces, isFar } = pointsOf(plot);
  return svg("path", { class: "far", d: pieces.filter((_, i) => isFar(i)).join("") });
}

// The density of all the rows, in a few shades, with a path for each.
function shading(plot) {
  const cells = bytesOf(plot.density), count = Math.sqrt(cells.length), side = SIDE / count;
  const shades = Array(SHADES).fill("");
  cells.forEach((cell, i) => {
    const corner = at((i % count) / count, (Math.floor(i / count) + 1) / count);
    if (cell) shades[Math.floor(cell * SHADES / 256)] += `M${corner}h${side}v${side}h${-side}z`;
  });
  return shades.map((d, i) => svg("path", { class: "cell", d, opacity: 0.12 + 0.8 * i / SHADES }));
}

function fits(plot, colours = []) {
  const [across, up] = plot.guides;
  const guides = [across !== null && `M${at(across, 0)}V0`, up !== null && `M${at(0, up)}H${SIDE}`];
  const curves = plot.curves.filter(([xs]) => xs.length > 1).flatMap(([xs, ys, level]) => {
    const d = `M${xs.map((x, i) => at(x, ys[i])).join("L")}`;
    const line = svg("path", { class: "curve", d });
    if (level !== null) line.style.stroke = colours[level];
    return [svg("path", { class: "halo", d }), line];
  });
  return [...guides.filter(Boolean).map((d) => svg("path", { class: "guide", d })), ...curves];
}

function plain(title, plot) {
  const drawn = figure(title, plot.axes, dots(plot, () => true), farValues(plot), ...fits(plot));
  drawn.append(html("p", "muted", plot.notes));
  return drawn;
}

function thumbnail(plot) {
  const viewBox = `-10 -10 ${SIDE + 20} ${SIDE + 20}`;
  return svg("svg", { viewBox, "aria-hidden": true }, dots(plot, (i) => i < THUMBNAIL_POINTS, 2.2));
}

function tickLabel(text, room, attributes) {
  const letters = [...text];
  const shown = letters.length > room ? letters.slice(0, room - 1).join("") + "…" : text;
  return svg("text", attributes, shown, svg("title", {}, text));
}

function figure(title, [x, y], ...marks) {
  const isCrowded = x.ticks.reduce((sum, [, text]) => sum + text.length + 1, 0) > 52;
  const plot = svg("svg", {
    viewBox: `${-LEFT} -8 ${LEFT + SIDE + 16} ${SIDE + BELOW + (isCrowded ? 60 : 8)}`,
    role: "img",
    "aria-label": `${y.label} against ${x.label}`,
  }, svg("rect", { class: "frame", width: SIDE, height: SIDE }), ...marks);
  for (const [place, text] of x.ticks) {
    const transform = `translate(${place * SIDE} ${SIDE + 19}) rotate(${isCrowded ? -40 : 0})`;
    plot.append(
      svg("path", { class: "frame", d: `M${place * SIDE} ${SIDE}v5` }),
      tickLabel(text, isCrowded ? 12 : 24, { transform, "text-anchor": isCrowded ? "end" : "middle" }),
    );
  }
  for (const [place, text] of y.ticks) {
    plot.append(
      svg("path", { class: "frame", d: `M0 ${(1 - place) * SIDE}h-5` }),
      tickLabel(text, 11, { x: -8, y: (1 - place) * SIDE + 4, "text-anchor": "end" }),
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
