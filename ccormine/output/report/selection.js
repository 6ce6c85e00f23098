// What a selection of rows has in common, in words. All plots share one sample of rows.

const GAP = 255, MOST_NAMED = 3, LEAST_CONTRAST = 0.3;

const percent = (share) => `${Math.round(100 * share)}%`;
const sum = (counts) => counts.reduce((total, count) => total + count, 0);

function medianOf(counts) {
  let left = sum(counts) / 2;
  return counts.findIndex((count) => (left -= count) <= 0);
}

// How far a column sets the selection apart, from 0 to 1, and how.
function contrast(column, selected) {
  column.rows ??= bytesOf(column.codes);
  const [outside, inside] = [0, 1].map(() => Array(column.values.length).fill(0));
  column.rows.forEach((code, i) => code !== GAP && (selected[i] ? inside : outside)[code]++);
  const [ours, theirs] = [sum(inside), sum(outside)];
  if (Math.min(ours, theirs) < 3) return { size: 0 };
  const chance = 1.5 / Math.sqrt(Math.min(ours, theirs));
  if (column.isLabel) {
    const gaps = inside.map((count, code) => count / ours - outside[code] / theirs);
    const code = gaps.indexOf(Math.max(...gaps));
    const shares = `${percent(inside[code] / ours)}, against ${percent(outside[code] / theirs)}`;
    return { size: gaps[code] - chance / 2, text: `${column.name} is ${column.values[code]} in ${shares}` };
  }
  // Mann and Whitney's statistic, as the rank-biserial correlation.
  let below = 0, wins = 0;
  inside.forEach((count, code) => {
    wins += count * (below + outside[code] / 2);
    below += outside[code];
  });
  const [here, there] = [inside, outside].map((counts) => column.values[medianOf(counts)]);
  const size = here === there ? 0 : Math.abs(2 * wins / (ours * theirs) - 1) - chance / 2;
  return { size, text: `${column.name} is near ${here}, against ${there}` };
}

function selectionText(data, selected, plotted) {
  const count = sum(selected), rows = `${count.toLocaleString("en")} ${count === 1 ? "row" : "rows"}`;
  const inAll = Math.round(sum(selected.slice(0, data.base)) / data.base * data.height);
  const size = data.rows < data.height
    ? `${rows} of the sample, or about ${Number(inAll.toPrecision(2)).toLocaleString("en")} in all.`
    : `${rows} of ${data.height.toLocaleString("en")}.`;
  const telling = data.columns.filter((column) => !plotted.includes(column.name))
    .map((column) => contrast(column, selected))
    .filter(({ size }) => size >= LEAST_CONTRAST).sort((a, b) => b.size - a.size);
  const texts = telling.slice(0, MOST_NAMED).map(({ text }) => text);
  return `${size} ${texts.length ? `Beside the rest, ${texts.join("; ")}.` : "No other column sets them apart."}`;
}
