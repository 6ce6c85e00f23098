// A plot as a file of its own, with its sentence, axes and legend.

const ON_PAPER = "--page: #fff; --text: #1b2430; --muted: #4a5563; --ink: #1f5fa8; --accent: #c8500a; font-family: sans-serif";
const LINE_HEIGHT = 17, PADDING = 14, PIXELS = 3;

function wrapped(text, room) {
  const lines = [];
  for (const word of text.match(new RegExp(`\\S{1,${room >> 1}}\\s*`, "gu")) ?? []) {
    if (lines.length && widthOf(lines.at(-1) + word.trimEnd()) <= room) lines.push(lines.pop() + word);
    else lines.push(word);
  }
  return lines;
}

function standalone(plot, drawing, sentence) {
  const box = drawing.viewBox.baseVal, width = box.width + 2 * PADDING, parts = [];
  let y = PADDING;
  const write = (text, style = "fill: var(--text)", x = PADDING, anchor = "start") => {
    for (const line of wrapped(text, 62)) parts.push(svg("text", { x, y: (y += LINE_HEIGHT) - 4, style, "text-anchor": anchor }, line));
  };
  write(sentence, "fill: var(--text); font-size: 13px");
  y += 8;
  write(`↑ ${plot.axes[1].label}`);
  const marks = [...drawing.children].filter((mark) => !mark.matches(".box")).map((mark) => mark.cloneNode(true));
  parts.push(svg("g", { transform: `translate(${PADDING - box.x} ${y - box.y})` }, ...marks));
  y += box.height;
  write(`${plot.axes[0].label} →`, undefined, width / 2, "middle");
  for (const code of plot.marker?.shown ?? []) {
    parts.push(svg("circle", { cx: PADDING + 5, cy: y + 9, r: 5, fill: plot.marker.colours[code] }));
    write(`${plot.marker.name}: ${plot.marker.levels[code]}`, undefined, PADDING + 16);
  }
  write(captionOf(plot), "");
  if (document.body.matches(".selecting")) write(`Dark points are a selection: ${byId("selection").firstElementChild.textContent}`);
  const height = Math.ceil(y + PADDING), state = document.body.className;
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, style: ON_PAPER, class: state },
    svg("style", {}, byId("plot-style").textContent), svg("rect", { width, height, fill: "#fff" }), ...parts);
}

async function save(picture, name, format) {
  const text = new XMLSerializer().serializeToString(picture);
  let file = new Blob([text], { type: "image/svg+xml" });
  if (format === "png") {
    const image = new Image(), canvas = document.createElement("canvas");
    image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
    await image.decode();
    [canvas.width, canvas.height] = [image.width * PIXELS, image.height * PIXELS];
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    file = await new Promise((resolve) => canvas.toBlob(resolve));
  }
  const download = `${name.replace(/[^\p{L}\p{N}_]+/gu, "-").slice(0, 100)}.${format}`;
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download }).click();
}

// `shown` gives the plot that is drawn in `place` at the time.
function saveButtons(place, shown, sentence) {
  return ["png", "svg"].map((format) => button(`Save ${format.toUpperCase()}`, () => {
    const [x, y] = shown().columns;
    save(standalone(shown(), place.querySelector("svg"), sentence), `${y} by ${x}`, format);
  }));
}
