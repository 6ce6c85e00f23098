"""A matrix, in the format that was asked for."""

import polars as pl
from rich.cells import cell_len

from ccormine.messages.observer import Observer
from ccormine.options import SIGNIFICANCE
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame
from ccormine.output.terminal.console import console_for, print_frame
from ccormine.output.text import rounded
from ccormine.pipeline.matrix import Matrix

MOST_DRAWN = {"table": 200, **dict.fromkeys(FIGURE_FORMATS, 1000)}  # columns
WIDEST_NAME = 24


def write_matrix(matrix: Matrix, destination: Destination, observer: Observer) -> None:
    if destination.format in FIGURE_FORMATS:
        from ccormine.output.drawing import save
        from ccormine.output.heat_map import heat_map

        save(heat_map(matrix, None if destination.format == "svg" else observer), destination)
    elif destination.format == "table":
        print_in_blocks(matrix, destination)
    else:
        write_frame(matrix.frame().lazy(), destination)


def print_in_blocks(matrix: Matrix, destination: Destination) -> None:
    frame = matrix.frame()
    if matrix.measure in SIGNIFICANCE:  # two decimals would make them all 0
        cells = ([rounded("p", value) for value in column] for column in frame[:, 1:])
        frame = frame.with_columns(map(pl.Series, frame.columns[1:], cells))
    widths = [min(max(cell_len(name), 6), WIDEST_NAME) + 2 for name in frame.columns[1:]]
    with console_for(destination) as console:
        block, room = [0], console.width - max(widths)
        for place, width in enumerate(widths, 1):
            if room < width and len(block) > 1:
                print_frame(frame[:, block], console)
                console.print()
                block, room = [0], console.width - max(widths)
            block, room = [*block, place], room - width
        print_frame(frame[:, block], console)
