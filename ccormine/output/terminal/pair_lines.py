"""The lines of one pair on the screen: its rank, thumbnail, names and numbers."""

from collections.abc import Iterator

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.console import Console
from rich.text import Text

from ccormine.mining.highlights import CANDIDATES
from ccormine.output.listing import Listed, Listing
from ccormine.output.terminal import thumbnails
from ccormine.output.text import encodable, printable, rounded

SHORT_HEADERS = {"spearman": "ρ", "pearson": "r", "ccor_before": "before"}
CHANCE_MARK = "?"
NARROWEST_NAMES = 20
GAP = "  "
PAIRS_AT_A_TIME = 200  # so that a long list starts at once


class PairLines:
    """Lays the pairs of a listing out in common columns."""

    def __init__(self, listing: Listing, numbers: list[str], console: Console) -> None:
        self.console, self.listing, pairs = console, listing, listing.pairs
        self.is_ascii = encodable("⣿", console.encoding) != "⣿"
        self.headers = {name: self.spelled(SHORT_HEADERS.get(name, name)) for name in numbers}
        self.widths = {
            name: max([len(header), *(len(rounded(name, pair.numbers[name])) for pair in pairs)])
            for name, header in self.headers.items()
        }
        self.rank_width = max([3, *(len(rank_text(pair)) for pair in listing.ranked)])
        self.indent = " " * (self.rank_width + thumbnails.WIDTH + 2 * len(GAP))
        self.room = max(console.width - len(self.indent), NARROWEST_NAMES)
        has_marks = listing.is_exact and any(pair.may_be_chance for pair in pairs)
        spare = self.room - sum(self.widths.values()) - 2 * has_marks
        longest = max([len("pair"), *(cell_len(self.first_name(pair)) for pair in pairs)])
        self.gap = GAP if spare - len(GAP) * len(numbers) >= min(longest, NARROWEST_NAMES) else " "
        self.name_width = min(longest, max(spare - len(self.gap) * len(numbers), NARROWEST_NAMES))

    def spelled(self, text: str) -> str:
        return encodable(text, self.console.encoding)

    def first_name(self, pair: Listed) -> str:
        return self.spelled(printable(pair.x if pair.group is None else f"{pair.group}: {pair.x}"))

    def print_header(self) -> None:
        start = " " * (self.rank_width + len(GAP)) + "ranks".ljust(thumbnails.WIDTH) + GAP
        numbers = (self.gap + text.rjust(self.widths[name]) for name, text in self.headers.items())
        line = start + "pair".ljust(self.name_width) + "".join(numbers)
        self.console.print(Text(line, "bold"), soft_wrap=True)

    def print_pairs(self, pairs: list[Listed], style: str = "") -> None:
        for start in range(0, len(pairs), PAIRS_AT_A_TIME):
            some = enumerate(pairs[start : start + PAIRS_AT_A_TIME])
            lines = [line for place, pair in some for line in self.lines_of(pair, place)]
            self.console.print(Text("\n", style).join(lines), soft_wrap=True)

    def lines_of(self, pair: Listed, place: int) -> Iterator[Text]:
        is_marked = self.listing.is_exact and pair.may_be_chance
        x_lines = self.fit(self.first_name(pair), self.name_width)
        y_lines = self.fit(self.spelled(printable(pair.y)), self.room)
        texts = [*map(Text, x_lines), *(Text(line, "cyan") for line in y_lines)]
        texts[0] = Text(set_cell_size(x_lines[0], self.name_width))
        for name, width in self.widths.items():
            cell = rounded(name, pair.numbers[name]).rjust(width)
            texts[0].append(self.gap + cell, "bold" if name == "score" else "")
        texts[0].append(f" {CHANCE_MARK}" * is_marked)
        if pair.repeats:
            texts.append(Text(self.repeats_line(pair), "dim"))
        picture = []
        if pair.picture:
            u, v = pair.picture.points[2:4]
            picture = thumbnails.thumbnail(u, v, self.is_ascii)
        rank = rank_text(pair) if pair.is_ranked else ""
        for number, text in enumerate(texts):
            dots = picture[number] if number < len(picture) else " " * thumbnails.WIDTH
            line = Text.assemble(
                (rank.rjust(self.rank_width) if number == 0 else " " * self.rank_width, "dim"),
                GAP,
                # Thumbnails touch each other, and two colours keep them apart.
                (dots, ("yellow", "green")[place % 2]),
                GAP,
                text,
                style="dim" if is_marked else "",
            )
            line.rstrip()
            yield line

    def fit(self, name: str, width: int) -> list[str]:
        """A plain ranking keeps every name whole. Else a long one loses its middle."""
        if cell_len(name) <= width:
            return [name]
        if self.listing.is_exact:
            return chop_cells(name, width)
        cut = self.spelled("…")
        tail = chop_cells(name[::-1], (width - len(cut)) // 2)[0][::-1]
        return [chop_cells(name, width - len(cut) - cell_len(tail))[0] + cut + tail]

    def repeats_line(self, pair: Listed) -> str:
        least = "" if self.listing.counts_all_repeats else "at least "
        line = f"and {least}{len(pair.repeats):,} like it: "
        names = [self.spelled(printable(name)) for name in pair.repeats]
        more = self.spelled(", …")
        for count in range(min(len(names), self.room), 0, -1):
            whole = line + ", ".join(names[:count]) + more * (count < len(names))
            if cell_len(whole) <= self.room:
                return whole
        more *= len(names) > 1
        return line + self.fit(names[0], max(self.room - len(line) - len(more), 8))[0] + more


def rank_text(pair: Listed) -> str:
    return f">{CANDIDATES}" if pair.rank is None else str(pair.rank)
