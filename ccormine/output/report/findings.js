// Each card's plots, and those of its look-alikes once it is opened.

const data = JSON.parse(document.getElementById("data").textContent);

function marks(axes, marker) {
  if (!marker) return [points(axes, 1)];
  return marker.levels.map(([, colour], code) => {
    const path = points(axes, 1, Infinity, (i) => marker.codes[i] === String(code));
    path.style.stroke = colour;
    return path;
  });
}

function legend(marker) {
  const entries = marker.levels.map(([level, colour]) => {
    const dot = html("span", "", "● ");
    dot.style.color = colour;
    return html("span", "", dot, level);
  });
  return html("p", "legend name", html("strong", "", marker.name), ...entries);
}

for (const card of document.querySelectorAll(".card")) {
  const [first, ...others] = data[card.dataset.finding];
  card.querySelector(".plots").replaceChildren(
    figure("Values", first.values, ...marks(first.values, first.marker)),
    figure("Ranks", first.ranks, ...marks(first.ranks, first.marker)),
    ...(first.marker ? [legend(first.marker)] : []),
  );
  card.querySelector("details")?.addEventListener("toggle", () => {
    card.querySelectorAll(".thumbnail").forEach((box, i) => box.append(thumbnail(others[i].ranks)));
  }, { once: true });
}
