// Plots as SVG. Text from the data only ever becomes a text node.

const SIDE = 340, LEFT = 72, BELOW = 26, THUMBNAIL_POINTS = 700;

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

// Places come as 16-bit fractions, in base 64.
function unpack(axis) {
  const bytes = atob(axis.places);
  const place = (_, i) => (bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1)) / 0xffff;
  return Array.from({ length: bytes.length / 2 }, place);
}

function points([x, y], boldness, limit = Infinity, isShown = () => true) {
  const across = unpack(x).slice(0, limit), up = unpack(y);
  const dots = across.map((u, i) => `M${(u * SIDE).toFixed(1)} ${((1 - up[i]) * SIDE).toFixed(1)}h0`);
  const size = boldness * Math.min(6, Math.max(2.2, 75 / Math.sqrt(across.length)));
  return svg("path", { class: "points", d: dots.filter((_, i) => isShown(i)).join(""), "stroke-width": size, opacity: 0.8 });
}

function thumbnail(axes) {
  const viewBox = `-10 -10 ${SIDE + 20} ${SIDE + 20}`;
  return svg("svg", { viewBox, "aria-hidden": true }, points(axes, 1.8, THUMBNAIL_POINTS));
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
