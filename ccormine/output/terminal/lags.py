"""The strength of a pair at each lag, as bars."""

import numpy as np
from rich.console import Console
from rich.text import Text

from ccormine.pipeline.pair import LagProfile

HEIGHT, MARGIN, WIDEST_BAR = 8, 7, 3
BLOCKS = " ▁▂▃▄▅▆▇█"
NOISE_BAND = "░"


def print_profile(profile: LagProfile, console: Console) -> None:
    """Where lags outnumber the characters, a bar is the highest of a few."""
    room, count = max(console.width - MARGIN - 1, 20), len(profile.lags)
    width = count * min(room // count, WIDEST_BAR) or room
    heights = np.maximum.reduceat(profile.strength, np.arange(width) * count // width)
    top = max(heights.max(), 1.5 * profile.noise)
    console.print()
    for row in reversed(range(HEIGHT)):
        line = Text(f"{top:>5.1f} ┤" if row == HEIGHT - 1 else f"{'│':>{MARGIN}}", "dim")
        is_noise = row < max(round(profile.noise / top * HEIGHT), 1)
        for height in heights:
            eighths = round(float(np.clip(height / top * HEIGHT - row, 0, 1)) * 8)
            mark = BLOCKS[eighths] if eighths or not is_noise else NOISE_BAND
            line.append(mark, "not dim" if eighths and height > profile.noise else "")
        line.rstrip()
        console.print(line, soft_wrap=True)
    left, right = f"−{profile.lags[-1]}", f"+{profile.lags[-1]}"
    axis = f"{left:<{width // 2}}0{right:>{width - width // 2 - 1}}"
    console.print(" " * MARGIN + axis, style="dim", soft_wrap=True)
    console.print(
        f"Strength (−log₁₀ p) at each lag. Noise stays in {NOISE_BAND}, below {profile.noise:.1f}.",
        style="dim",
    )
