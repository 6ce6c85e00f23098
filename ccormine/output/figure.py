"""A pair's figure for a paper: values, ranks, and the copula density that Ccor integrates."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.ticker import MaxNLocator

from ccormine.findings.sentences import sentence
from ccormine.messages.observer import Observer
from ccormine.output.drawing import Figure, styled
from ccormine.output.panels import INK, add_legend, draw_plot, label_axes, words_of
from ccormine.output.plot import rank_plot, value_plot
from ccormine.output.text import printable, rounded
from ccormine.pipeline.pair import LagProfile, PairStudy

KEY_WIDTH = 56  # in letters


def pair_figure(study: PairStudy, observer: Observer | None) -> Figure:
    with styled(words_of(study.spec) + words_of(study.plain), observer):
        return draw(study)


def draw(study: PairStudy) -> Figure:
    title = headline(study)
    height = (6.5 if study.profile else 4.5) + 0.2 * title.count("\n")
    figure = Figure((11.4, height), layout="constrained")
    rows = [2, 1] if study.profile else [1]
    grid = figure.add_gridspec(len(rows), 3, wspace=0.07, height_ratios=rows)
    values, ranks, density = (figure.add_subplot(grid[0, place]) for place in range(3))
    if study.profile:
        draw_profile(figure.add_subplot(grid[1, :]), study.profile)
    draw_plot(values, told := value_plot(study.spec))
    key = textwrap.fill(told.caption, KEY_WIDTH)
    values.annotate(key, (0.5, -0.3), xycoords=values.xaxis.label, ha="center", va="top", size=7)
    plot = rank_plot(study.plain)
    u, v = (axis._replace(label=f"rank of {axis.label}") for axis in (plot.x, plot.y))
    draw_plot(ranks, plot._replace(x=u, y=v))
    add_legend(figure, told, loc="outside lower center", ncols=10)

    scale = TwoSlopeNorm(vcenter=1, vmin=0, vmax=max(study.density.max(), 2))
    image = density.imshow(study.density, "RdBu_r", scale, origin="lower", extent=(0, 1, 0, 1))
    label_axes(density, u, v._replace(label=""))
    for axes, name in ((values, "a  Values"), (ranks, "b  Ranks"), (density, "c  Copula density")):
        axes.set_title(name, loc="left", fontweight="bold")
        axes.set_box_aspect(1)
    bar = figure.colorbar(image, density.inset_axes((1.04, 0, 0.05, 1)))
    bar.set_ticks([0, 0.5, 1, round((1 + scale.vmax) / 2, 1)])  # type: ignore[operator]
    bar.set_label("density (1 under independence)")
    figure.suptitle(title)
    return figure


def draw_profile(axes: Axes, profile: LagProfile) -> None:
    axes.axhspan(0, profile.noise, color="#dddddd", label="noise")
    axes.bar(profile.lags, profile.strength, color=INK)
    axes.set(xlabel="lag (positive where y follows x)", ylabel="strength (−log p)")
    axes.set_title("d  Lags", loc="left", fontweight="bold")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="upper left")


def headline(study: PairStudy) -> str:
    row, found = study.row.row(0, named=True), study.finding
    parts = [
        *([found.shape] if found else []),
        f"n = {row['n']:,}",
        f"Ccor = {row['ccor']:.2f} (noise: {study.noise_mean:.2f})",
    ]
    titles = {"spearman": "Spearman", "pearson": "Pearson", "mic": "MIC", "dcor": "dcor"}
    titles["p"] = "p" if study.options.test == "ccor" else f"p ({study.options.test} test)"
    parts += [
        f"{title} = {rounded(name, row[name])}"
        for name, title in titles.items()
        if row.get(name) is not None
    ]
    line = "     ".join(parts).replace("= -", "= −")
    said = [sentence(found), *study.by_group] if found else study.by_group
    return "\n".join(
        [line, *(textwrap.fill(printable(paragraph), 130, max_lines=3) for paragraph in said)]
    )
