"""What all figures share: their canvas, their colours, and how they are saved."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed
from matplotlib.figure import Figure
from PIL import Image

from etlbench.files.atomic import replacing
from etlbench.runtime.threads import thread_count

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#555555"]
#: Starting a process takes as long as drawing about five figures.
PLOTS_PER_PROCESS = 10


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
            _lay_out_once(self.figure)
            # Without a date, the same records give the same bytes.
            self.figure.savefig(path, format="pdf", metadata={"CreationDate": None})
            self.figure.savefig(drawn, format="png", dpi=100, pil_kwargs={"compress_level": 0})
        with replacing(folder / f"{self.name}.png") as path:
            # A palette takes a third of the space, here and in the page.
            Image.open(drawn).convert("RGB").quantize().save(path, "png", optimize=True)
        return folder / f"{self.name}.png"


def save_all(plots: Sequence[Plot], folder: Path) -> list[Path]:
    """As `Plot.save`. Many are drawn in several processes, as Matplotlib holds the GIL."""
    processes = min(thread_count(), len(plots) // PLOTS_PER_PROCESS)
    if processes < 2:
        return [plot.save(folder) for plot in plots]
    place = folder.resolve()  # a worker may be left from an earlier call, in another folder
    return Parallel(processes)(delayed(plot.save)(place) for plot in plots)


def _lay_out_once(figure: Figure) -> None:
    """Otherwise each saving would draw it twice, and lay it out again."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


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
