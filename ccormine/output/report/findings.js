// Each card's plots, and those of its look-alikes once it is opened.

const data = JSON.parse(document.getElementById("data").textContent);

for (const card of document.querySelectorAll(".card")) {
  const [first, ...others] = data[card.dataset.finding];
  card.querySelector(".plots").replaceChildren(
    figure("Values", first.values, points(first.values, 1)),
    figure("Ranks", first.ranks, points(first.ranks, 1)),
  );
  card.querySelector("details")?.addEventListener("toggle", () => {
    card.querySelectorAll(".thumbnail").forEach((box, i) => box.append(thumbnail(others[i].ranks)));
  }, { once: true });
}
