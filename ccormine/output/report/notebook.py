"""A page as a notebook shows it."""

import html
from dataclasses import dataclass, field

TALLEST, CARD, REST = 760, 520, 380  # pixels


@dataclass(frozen=True)
class Report:
    html: str = field(repr=False)

    def __str__(self) -> str:
        return self.html

    def _repr_html_(self) -> str:
        """The page in an iframe, so that neither its styles nor its scripts reach the notebook."""
        height = min(REST + CARD * self.html.count("<article"), TALLEST)
        return (
            f'<iframe sandbox="allow-scripts allow-downloads" title="Findings" '
            f'srcdoc="{html.escape(self.html)}" '
            f'style="width: 100%; height: {height}px; border: 0; resize: vertical"></iframe>'
        )
