"""What figures share: a style that the user's own settings cannot change, fonts, and saving."""

import contextlib
import io
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
from matplotlib import figure, font_manager

from ccormine.messages.observer import Observer
from ccormine.output.destination import Destination

FONT = "DejaVu Sans"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a name such as $a_$ is no formula
    "svg.fonttype": "none",
    "svg.hashsalt": "ccormine",
    "pdf.fonttype": 42,
}
UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Figure(figure.Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it, whether or not pyplot has been imported."""
        with styled():
            self.savefig(out := io.BytesIO(), format="png", dpi=100)
        return out.getvalue()


@contextlib.contextmanager
def styled(text: str = "", observer: Observer | None = None) -> Iterator[None]:
    """Draw in our style, with fonts for `text`. The observer hears of characters that none has."""
    fonts, lacking = fonts_for(text)
    if lacking and observer:
        observer.warn(f"no installed font has {lacking}. Install one, such as Noto, or use .svg.")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    defaults: dict[Any, Any] = {k: v for k, v in mpl.rcParamsDefault.items() if k != "backend"}
    style = {**defaults, **STYLE, "font.family": [*fonts, "sans-serif"]}
    with mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save(image: Figure, destination: Destination) -> None:
    with styled(), destination.open() as file:
        metadata = UNDATED.get(destination.format)
        image.savefig(file, format=destination.format, dpi=200, metadata=metadata)


def fonts_for(text: str) -> tuple[list[str], str]:
    """Installed fonts that between them have the characters, and those that none has."""
    families: list[str] = []
    lacking = {character for character in text if character.isprintable()}
    installed = font_manager.fontManager.ttflist
    for font in sorted(installed, key=lambda f: (f.name != FONT, "Sans" not in f.name, f.name)):
        if families and not lacking:
            break
        if font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name:
            with contextlib.suppress(OSError, RuntimeError):
                glyphs = font_manager.get_font(font.fname)
                found = {
                    character for character in lacking if glyphs.get_char_index(ord(character))
                }
                if found or not families:
                    families.append(font.name)
                    lacking -= found
    return families, " ".join(sorted(lacking)[:8])
