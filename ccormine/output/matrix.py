"""A matrix, in the format that was asked for."""

from rich.cells import cell_len

from ccormine.messages.observer import Observer
from ccormine.output.destination import FIGURE_FORMATS, Destination
from ccormine.output.files import write_frame
from ccormine.output.terminal.console import console_for, print_frame
from ccormine.pipeline.matrix import Matrix

MOST_DRAWN = 200  # columns, in a figure or a terminal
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
