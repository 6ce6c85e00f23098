// A plot of any two columns that the page holds, from its sample, or else the command that makes one.

const MOST_COLOURS = 9, STRIPS = 10, Z = 1.96;
const columnNamed = (name) => data.columns.find((column) => column.name === name.trim());
const quantile = (sorted, share) => sorted[Math.round(share * (sorted.length - 1))];

// The commonest levels, or the thirds of a number.
function markerOf(column) {
  const steps = stepsOf(column), counts = column.steps.map(() => 0);
  for (const step of steps) if (step >= 0) counts[step]++;
  let levels = ["lowest third", "middle third", "highest third"], below = 0;
  let codeOf = counts.map((count) => Math.floor(3 * ((below += count) - count / 2) / sum(counts)));
  if (column.axis.slots || counts.length <= MOST_COLOURS) {
    const common = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, MOST_COLOURS).sort((a, b) => a - b);
    levels = common.map((step) => column.texts[step]);
    codeOf = counts.map((_, step) => (common.includes(step) ? common.indexOf(step) : levels.length));
  }
  const codes = steps.map((step) => (step < 0 ? levels.length : codeOf[step]));
  const rest = counts.length > MOST_COLOURS && column.axis.slots ? "any other, or missing" : "missing";
  const colours = [...data.colours.slice(0, levels.length), data.colours.at(-1)];
  return { name: column.name, levels: [...levels, rest], colours, codes, shown: [...new Set(codes)].sort((a, b) => a - b) };
}

// Each level of x, or strips of equal counts that keep ties together.
function stripsOf(rows, places, hasLevels) {
  const strips = [], least = hasLevels ? 1 : Math.max(rows.length / STRIPS, ENOUGH);
  [...rows].sort((a, b) => places[a] - places[b]).forEach((row, i) => {
    const last = strips.at(-1), isFull = last?.length >= least && rows.length - i >= least / 2;
    if (!last || (isFull && places[row] > places[last.at(-1)])) strips.push([row]);
    else last.push(row);
  });
  return strips;
}

function wilson(hits, n) {
  const centre = (hits + Z * Z / 2) / (n + Z * Z), reach = Z * Math.sqrt(hits * (n - hits) / n + Z * Z / 4) / (n + Z * Z);
  return [centre - reach, hits / n, centre + reach];
}

// Rates, or the quartiles of a number at each level, for each group that has a colour.
function bandsOf(plot) {
  const [x, y] = plot.axes, [xs, ys] = plot.axes.map((axis) => valuesOf(data.series[axis.series]));
  const places = xs.map((value) => placeOn(x, value)), codes = codesOf(plot);
  const rows = fairly(rowsWhere((i) => !Number.isNaN(places[i] + ys[i])));
  const groups = codes ? plot.marker.shown.filter((code) => code < plot.marker.levels.length - 1) : [null];
  const ends = (strip) => (plot.kind === "rates"
    ? wilson(strip.filter((i) => isEvent(y, ys[i])).length, strip.length).map((rate) => RATE_MARGIN + (1 - 2 * RATE_MARGIN) * rate)
    : [0.25, 0.5, 0.75].map((share) => placeOn(y, quantile(strip.map((i) => ys[i]).sort((a, b) => a - b), share))));
  return groups.map((code, place) => {
    const strips = stripsOf(rows.filter((i) => !codes || codes[i] === code), places, x.slots), all = strips.map(ends);
    const shift = x.slots ? (place - (groups.length - 1) / 2) * 2 * x.shake / groups.length : 0;
    const across = strips.map((strip) => sum(strip.map((i) => places[i])) / strip.length + shift);
    return [across, ...[0, 1, 2].map((k) => all.map((own) => own[k])), code];
  }).filter(([across]) => across.length);
}

// A column's axis for these rows alone: a number's range, and a category's levels in order of the other column.
function axisFor(column, rows, other) {
  const { axis } = column, values = valuesOf(data.series[axis.series]), others = valuesOf(data.series[other.axis.series]);
  const sorted = (some, of) => some.map((row) => of[row]).sort((a, b) => a - b);
  if (column.isNominal && !other.isNominal) {
    const height = (slot) => {
      const own = sorted(rows.filter((row) => values[row] === slot), others);
      return other.rate ? own.filter((value) => value === other.rate.event).length / own.length : quantile(own, 0.5);
    };
    const order = axis.slots.map((slot, place) => [height(slot), slot, place]).sort(([a], [b]) => (a ?? Infinity) - (b ?? Infinity) || 0);
    return { ...axis, slots: order.map(([, slot]) => slot), ticks: order.map(([, , from], to) => [axis.ticks[to][0], axis.ticks[from][1]]) };
  }
  const own = sorted(rows, values), [low, high] = [own[0], own.at(-1)];
  if (axis.slots || !column.isPlainNumber || !(low < high) || placeOn(axis, high) - placeOn(axis, low) > 0.6) return axis;
  const power = 10 ** Math.floor(Math.log10((high - low) / 4)), step = power * [1, 2, 5, 10].find((size) => (high - low) / (size * power) <= 7);
  const shake = axis.shake && axis.shake * (axis.ends[1] - axis.ends[0]), label = axis.label.replace(" (log scale)", "");
  const fitted = { ...axis, label, isLog: false, ends: [low - shake, high + shake], shake: shake / (high - low + 2 * shake) };
  const marks = Array.from({ length: 9 }, (_, k) => Number(((Math.ceil(low / step) + k) * step).toPrecision(12))).filter((mark) => mark <= high);
  return { ...fitted, ticks: marks.map((mark) => [placeOn(fitted, mark), String(mark).replace("-", "−")]) };
}

function spearman(rows, columns) {
  const [a, b] = columns.map((column) => {
    const values = valuesOf(data.series[column.axis.series]), first = new Map(), last = new Map();
    rows.map((row) => values[row]).sort((p, q) => p - q).forEach((value, rank) => (last.set(value, rank), first.has(value) || first.set(value, rank)));
    return rows.map((row) => first.get(values[row]) + last.get(values[row]) - rows.length + 1);
  });
  const dot = (u, v) => sum(u.map((own, i) => own * v[i]));
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

function plotOf(...columns) {
  const colour = columns.pop(), rows = rowsWhere((i) => columns.every(({ axis }) => !Number.isNaN(valuesOf(data.series[axis.series])[i])));
  const [x, y] = columns.map((column, k) => ({ ...column, axis: axisFor(column, rows, columns[1 - k]) }));
  const rho = x.isNominal || y.isNominal ? NaN : spearman(fairly(rows), columns);
  const scores = `n ${grouped(rows.length)}${Number.isNaN(rho) ? "" : `, ρ ${rho.toFixed(2).replace("-", "−")}`}.`;
  const plot = { kind: "points", axes: [x.axis, y.axis], columns: [x.name, y.name], marker: colour && markerOf(colour), pool: data.series };
  const sample = data.rows < data.height ? `From a sample of ${rowsText(data.base)}.` : "";
  let key = "";
  if (y.rate) {
    const ticks = [0, 0.25, 0.5, 0.75, 1].map((rate) => [RATE_MARGIN + (1 - 2 * RATE_MARGIN) * rate, percent(rate)]);
    Object.assign(plot, { kind: "rates", axes: [x.axis, { ...y.rate, ticks, series: y.axis.series }] });
    [plot.bands, key] = [bandsOf(plot), `${x.axis.slots ? "Bars" : "Shading"}: 95% interval.`];
  } else if (x.axis.slots && !y.axis.slots) [plot.bands, key] = [bandsOf(plot), "Bars: the middle half, and the median."];
  const { pieces, count } = pointsOf(plot);
  if (plot.marker) plot.marker.shown = plot.marker.shown.filter((code) => pieces.some((piece, i) => piece && plot.marker.codes[i] === code));
  return Object.assign(plot, { caption: [scores, key, sample].filter(Boolean).join(" "), n: data.rows === data.height ? count : null });
}

const shellQuoted = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function commandFor(...names) {
  const [x, y, colour] = names.map((name) => data.remarks.find(([own]) => own.trim() === name.trim())?.[0] ?? name);
  if (!data.pairCommand.length) {
    const split = colour ? `, split_by=${JSON.stringify(colour)}` : "";
    return html("pre", "", `ccormine.plot(table, ${JSON.stringify(x)}, ${JSON.stringify(y)}${split})`);
  }
  const options = colour ? ["--split-by", colour] : [];
  const words = [x, y].some((name) => name.startsWith("-")) ? [...options, "--", x, y] : [x, y, ...options];
  return html("pre", "", [data.pairCommand, ...words.map(shellQuoted)].join(" "));
}

function showAnyPair() {
  const names = ["across", "up", "colour"].map((id) => byId(id).value), holder = byId("any").querySelector(".plots");
  const lacking = names.filter((name) => name && !columnNamed(name));
  lights.delete(holder);
  if (!names[0] || !names[1]) return holder.replaceChildren();
  const plot = !lacking.length && plotOf(...names.map((name) => name && columnNamed(name)));
  if (plot && pointsOf(plot).count) return show(holder, plot, "");
  const why = plot ? "No row of this page has both." : `This page cannot plot ${lacking.join(" or ")}.`;
  holder.replaceChildren(html("p", "name", `${why} To see the pair, run:`), commandFor(...names));
}

for (const id of ["across", "up", "colour"]) {
  const groups = ["In this page", "Not in this page"].map((label) => Object.assign(html("optgroup", ""), { label }));
  for (const [name] of data.remarks) groups[Number(!columnNamed(name))].append(new Option(name, name));
  byId(id).append(new Option(id === "colour" ? "none" : "choose", ""), ...groups.filter((group) => group.children.length));
  byId(id).addEventListener("change", showAnyPair);
}
if (data.side) byId("colour").value = data.side;
