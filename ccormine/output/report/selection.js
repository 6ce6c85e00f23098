// What a selection of rows has in common, in words. All plots share one sample of rows.

const MOST_NAMED = 3, LEAST_CONTRAST = 0.15, ENOUGH = 20;

const percent = (share) => `${Math.round(100 * share)}%`;
const rowsText = (count) => `${grouped(count)} ${count === 1 ? "row" : "rows"}`;
const about = (count) => grouped(Number(Math.round(count).toPrecision(2)));
const sum = (counts) => counts.reduce((total, count) => total + count, 0);

function medianOf(counts) {
  let left = sum(counts) / 2;
  return counts.findIndex((count) => (left -= count) <= 0);
}

// Each row's level, or the nearest of the column's steps. A missing value is −1.
function stepsOf(column) {
  return column.codes ??= Array.from(valuesOf(data.series[column.axis.series]), (value) => {
    const isNearest = (step, i) => i + 1 === column.steps.length || value <= step / 2 + column.steps[i + 1] / 2;
    return Number.isNaN(value) ? -1 : column.steps.findIndex(isNearest);
  });
}

// How far a column sets some rows apart from others, from 0 to 1, and how.
function contrast(column, chosen, rest) {
  const codes = stepsOf(column);
  const [inside, outside] = [chosen, rest].map((rows) => {
    const counts = Array(column.steps.length).fill(0);
    for (const row of rows) if (codes[row] >= 0) counts[codes[row]]++;
    return counts;
  });
  const [ours, theirs] = [sum(inside), sum(outside)];
  if (Math.min(ours, theirs) < 3) return { size: 0 };
  // A column that few of the rows have says little of them.
  const weighted = (size) => (size - 1.5 * Math.sqrt(1 / ours + 1 / theirs)) * Math.sqrt(ours / chosen.length);
  if (column.axis.slots) {
    const gaps = inside.map((count, code) => count / ours - outside[code] / theirs);
    const code = gaps.indexOf(Math.max(...gaps));
    const shares = `${percent(inside[code] / ours)}, against ${percent(outside[code] / theirs)}`;
    return { size: weighted(gaps[code]), text: `${column.name} is "${column.texts[code]}" in ${shares}` };
  }
  // The same difference of shares, at the best cut: Kolmogorov and Smirnov's statistic.
  let gap = 0;
  const widest = Math.max(...inside.map((count, code) => Math.abs(gap += count / ours - outside[code] / theirs)));
  const [here, there] = [inside, outside].map((counts) => column.texts[medianOf(counts)]);
  return { size: here === there ? 0 : weighted(widest), text: `${column.name} is near ${here}, against ${there}` };
}

// Rows beyond the base were added for sparse plots, and would bias a count or a contrast.
const fairly = (rows) => rows.filter((row) => row < data.base);

function differences(chosen, rest, plotted, others) {
  if (Math.min(chosen.length, rest.length) < ENOUGH / 2) return ""; // too few to say either way
  const both = Math.min(fairly(chosen).length, fairly(rest).length) >= ENOUGH ? [chosen, rest].map(fairly) : [chosen, rest];
  const telling = data.columns.filter(({ name }) => !plotted.includes(name) && !data.identifiers.includes(name))
    .map((column) => contrast(column, ...both))
    .filter(({ size }) => size >= LEAST_CONTRAST).sort((a, b) => b.size - a.size);
  const texts = telling.slice(0, MOST_NAMED).map(({ text }) => text);
  return texts.length ? `Beside ${others}, ${texts.join("; ")}.` : "No other column differs much in them.";
}

const rowsWhere = (test) => [...Array(data.rows).keys()].filter(test);

// Some of a plot's rows, beside its others.
function boxSelection(plot, isInside) {
  const { pieces } = pointsOf(plot);
  const chosen = rowsWhere((i) => pieces[i] && isInside(i)), rest = rowsWhere((i) => pieces[i] && !isInside(i));
  const held = chosen.length + rest.length, fair = fairly(chosen).length;
  let size = `${grouped(chosen.length)} of this plot's ${rowsText(held)}.`;
  if (held !== plot.n) {
    const inAll = plot.n ?? (fair + fairly(rest).length) * data.height / data.base;
    const estimate = about(inAll * fair / (fair + fairly(rest).length));
    size = `${grouped(chosen.length)} of this plot's ${grouped(held)} sampled rows`;
    size += fair < ENOUGH / 2 ? "." : `, or about ${estimate} of all its ${plot.n ? grouped(inAll) : about(inAll)}.`;
  }
  return { chosen, text: `${size} ${differences(chosen, rest, plot.columns, "its other rows")}`.trim() };
}

// A whole group, with its rows that the plot lacks.
function groupSelection(plot, code) {
  const { name, levels, counts } = plot.marker, codes = codesOf(plot);
  const chosen = rowsWhere((i) => codes[i] === code), rest = rowsWhere((i) => codes[i] >= 0 && codes[i] !== code);
  const count = counts?.[code] ?? (data.rows === data.height ? chosen.length : null);
  const size = count === null ? `about ${about(fairly(chosen).length * data.height / data.base)} rows` : rowsText(count);
  const sampled = count === chosen.length ? "" : `, of which this page holds ${grouped(chosen.length)}`;
  return { chosen, text: `The whole group where ${name} is ${levels[code]}: ${size}${sampled}. ${differences(chosen, rest, [name], "the rest")}`.trim() };
}
