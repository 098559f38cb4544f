"""What all figures share: their canvas, their colours, and how they are saved."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogFormatter, LogFormatterSciNotation, NullLocator
from matplotlib.transforms import Bbox
from PIL import Image

from etlbench.files.atomic import replacing

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#555555"]
#: The widths of one and of two columns of a paper. A figure is drawn at one of them.
COLUMN_INCHES, PAGE_INCHES = 3.4, 7.0
#: A higher figure would leave no room on the page for its legend and its caption.
MOST_INCHES_HIGH = 8.2
#: The sizes of text at those widths: of titles and axis labels, and of everything else.
LABEL_POINTS, SMALL_POINTS = 8, 7
PNG_DOTS_PER_INCH = 160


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

    @property
    def is_wide(self) -> bool:
        """Whether it spans both columns of a paper."""
        return self.figure.get_figwidth() > COLUMN_INCHES

    def save(self, folder: Path) -> Path:
        """Write the figure as PDF and as PNG, and return the PNG's path.

        The PDF is for a paper, whose caption names it. Only the PNG has a title.
        """
        drawn = io.BytesIO()
        with (
            replacing(folder / f"{self.name}.pdf") as path,
            warnings.catch_warnings(),
            rc_context({"pdf.fonttype": 42}),  # TrueType, as publishers refuse Type 3 fonts
        ):
            warnings.filterwarnings("ignore", "Glyph")  # a user's name in a script the font lacks
            _lay_out_once(self.figure)
            # Without a date, the same records give the same bytes.
            metadata = {"CreationDate": None, "Subject": self.caption}
            self.figure.savefig(path, format="pdf", metadata=metadata)
            with _titled(self.figure) as box:
                options: dict[str, Any] = {"bbox_inches": box, "pil_kwargs": {"compress_level": 0}}
                self.figure.savefig(drawn, format="png", dpi=PNG_DOTS_PER_INCH, **options)
        with replacing(folder / f"{self.name}.png") as path:
            # A palette takes a third of the space, here and in the page.
            Image.open(drawn).convert("RGB").quantize().save(path, "png")
        return folder / f"{self.name}.png"


@contextmanager
def _titled(figure: Figure) -> Iterator[Bbox]:
    """Write the figure's label above it for a while, and yield the box that holds both."""
    width, height = figure.get_size_inches()
    characters = int(width * 72 / (0.58 * LABEL_POINTS))
    lines = [
        line
        for part in str(figure.get_label()).splitlines()
        for line in textwrap.wrap(part, characters)
    ]
    title = figure.text(
        0.5, 1, plain("\n".join(lines)), ha="center", va="bottom", size=LABEL_POINTS
    )
    yield Bbox.from_bounds(0, 0, width, height + (1.25 * len(lines) + 0.5) * LABEL_POINTS / 72)
    title.remove()


def _lay_out_once(figure: Figure) -> None:
    """Size the text, and place the panels. Otherwise each saving would draw the figure twice."""
    for axes in figure.axes:
        axes.tick_params(labelsize=SMALL_POINTS, which="both", pad=2)
        # A fixed height spares Matplotlib a slow search for a free place.
        axes.set_title(axes.get_title(), y=1, pad=4)
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_offset_text().set_fontsize(SMALL_POINTS)
            # The exponent of a power of ten would be too small to read.
            if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
                axis.set_major_formatter(FormatStrFormatter("%g"))
                axis.set_minor_formatter(LogFormatter())
                low, high = sorted(axis.get_view_interval())
                if high > 100 * low:  # the minor ticks would be a blur, and are slow to draw
                    axis.set_minor_locator(NullLocator())
        for text in axes.texts:
            text.set_fontsize(SMALL_POINTS)
        for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
            text.set_fontsize(LABEL_POINTS)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def canvas(
    title: str, panels: int = 1, height: float = 2.4, columns: int = 0, *, is_wide: bool = False
) -> tuple[Figure, Any]:
    """Return a figure and its panels. `height` is that of one row of panels, in inches.

    The panels stand in one row, unless `columns` is set. The figure is as wide as one column of a
    paper; or as two, if it `is_wide` or has panels side by side.
    """
    columns = min(columns or panels, panels)
    rows = -(-panels // columns)
    width = PAGE_INCHES if is_wide or columns > 1 else COLUMN_INCHES
    figure = Figure(
        (width, min(height * rows, MOST_INCHES_HIGH)), layout="constrained", label=title
    )
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(panels)]


def plain(text: str) -> str:
    return text.replace("$", r"\$")  # or Matplotlib would read it as mathematics


def finish(figure: Figure) -> None:
    """Give the panels plain axes, and add one legend below them. The figure grows to hold it."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3)
        axes.set_axisbelow(True)
        handles, labels = axes.get_legend_handles_labels()
        entries |= zip(labels, handles, strict=True)
    if not entries:
        return
    entry_points = SMALL_POINTS * (0.52 * max(map(len, entries)) + 1.8)
    columns = max(1, int(72 * figure.get_figwidth() / entry_points))
    rows = -(-len(entries) // columns)
    figure.set_figheight(figure.get_figheight() + rows * 1.5 * SMALL_POINTS / 72)
    style: dict[str, Any] = {"loc": "outside lower center", "frameon": False}
    style |= {"fontsize": SMALL_POINTS, "columnspacing": 1, "handlelength": 1.5}
    figure.legend(entries.values(), entries, ncols=-(-len(entries) // rows), **style)
