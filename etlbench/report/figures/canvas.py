"""What all figures share: their canvas, their colours, and how they are saved."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from etlbench.files.atomic import replacing

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#555555"]


@dataclass
class Plot:
    name: str
    caption: str
    figure: Figure
    #: What the paper calls it, such as "Fig. 4".
    number: str = ""

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.caption}" if self.number else self.caption

    def save(self, folder: Path) -> Path:
        """Write it as PNG and PDF; returns the former's path."""
        drawn = io.BytesIO()
        with replacing(folder / f"{self.name}.pdf") as path, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a user's name in a script the font lacks
            # Without a date, the same records give the same bytes.
            self.figure.savefig(path, format="pdf", metadata={"CreationDate": None})
            self.figure.savefig(drawn, format="png", dpi=100)
        with replacing(folder / f"{self.name}.png") as path:
            # A palette takes a third of the space, here and in the page.
            Image.open(drawn).convert("RGB").quantize().save(path, "png", optimize=True)
        return folder / f"{self.name}.png"


def canvas(
    title: str, panels: int = 1, width: float = 6.4, height: float = 3.8, columns: int = 0
) -> tuple[Figure, Any]:
    """`width` and `height` are a panel's. They stand in one row, unless `columns` is set."""
    columns = min(columns or panels, panels)
    rows = -(-panels // columns)
    figure = Figure((max(width * columns, 4.6), height * rows), layout="constrained")
    figure.suptitle(plain(title), fontsize=11, wrap=True)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(panels)]


def plain(text: str) -> str:
    return text.replace("$", r"\$")  # or Matplotlib would read it as mathematics


def finish(figure: Figure, columns: int) -> None:
    """Plain axes, and one legend for all panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3)
        axes.set_axisbelow(True)
        handles, labels = axes.get_legend_handles_labels()
        entries |= zip(labels, handles, strict=True)
    place: Any = "outside lower center"
    figure.legend(entries.values(), entries, loc=place, ncols=columns, frameon=False, fontsize=9)
