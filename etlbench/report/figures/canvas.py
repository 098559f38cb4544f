"""The sizes, colours, layout and saving that all figures share."""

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
#: The widths of one column and of two columns of a paper. Every figure has one of these widths.
COLUMN_INCHES, PAGE_INCHES = 3.4, 7.0
#: A higher figure would leave no room on the page for its legend and its caption.
MOST_INCHES_HIGH = 8.2
#: The font size of titles and axis labels, and the font size of all other text.
LABEL_POINTS, SMALL_POINTS = 8, 7
PNG_DOTS_PER_INCH = 160


@dataclass
class Plot:
    """A Matplotlib figure with its caption, and the name of its files without the extension."""

    name: str
    caption: str
    figure: Figure
    #: The figure's number in the paper, such as "Fig. 4".
    number: str = ""

    @property
    def heading(self) -> str:
        """The caption, preceded by the figure's number in the paper if there is one."""
        return f"{self.number}. {self.caption}" if self.number else self.caption

    @property
    def is_wide(self) -> bool:
        """Whether the figure spans both columns of a paper."""
        return self.figure.get_figwidth() > COLUMN_INCHES

    def save(self, folder: Path) -> Path:
        """Write the figure into `folder` as PDF and as PNG, and return the PNG's path.

        Only the PNG has a title. The PDF is meant for a paper, where the figure has a caption.
        """
        drawn = io.BytesIO()
        with (
            replacing(folder / f"{self.name}.pdf") as path,
            warnings.catch_warnings(),
            rc_context({"pdf.fonttype": 42}),  # TrueType, as publishers refuse Type 3 fonts
        ):
            warnings.filterwarnings("ignore", "Glyph")  # the font may lack a letter of a name
            _lay_out_once(self.figure)
            # Without a date, the same records give the same bytes.
            metadata = {"CreationDate": None, "Subject": self.caption}
            self.figure.savefig(path, format="pdf", metadata=metadata)
            with _titled(self.figure) as box:
                options: dict[str, Any] = {"bbox_inches": box, "pil_kwargs": {"compress_level": 0}}
                self.figure.savefig(drawn, format="png", dpi=PNG_DOTS_PER_INCH, **options)
        with replacing(folder / f"{self.name}.png") as path:
            # With a colour palette the PNG takes a third of the space, also inside the HTML page.
            Image.open(drawn).convert("RGB").quantize().save(path, "png")
        return folder / f"{self.name}.png"


@contextmanager
def _titled(figure: Figure) -> Iterator[Bbox]:
    """Show a title above the figure for the duration of a `with` block.

    The text comes from `figure.get_label()`. Yield the bounding box around the figure and its
    title, in inches.
    """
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
    """Set the font sizes and fix the panels' positions, so that saving need not draw twice."""
    for axes in figure.axes:
        axes.tick_params(labelsize=SMALL_POINTS, which="both", pad=2)
        # With a fixed height, Matplotlib skips its slow search for the title's position.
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
    """Create an empty figure, and return the figure and a list of its panels (Matplotlib axes).

    `height` is the height of one row of panels, in inches. All panels are in one row, unless
    `columns` is set. The figure is as wide as one column of a paper. It is two columns wide if
    `is_wide` is true or if panels stand side by side.
    """
    columns = min(columns or panels, panels)
    rows = -(-panels // columns)
    width = PAGE_INCHES if is_wide or columns > 1 else COLUMN_INCHES
    figure = Figure(
        (width, min(height * rows, MOST_INCHES_HIGH)), layout="constrained", label=title
    )
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(panels)]


def plain(text: str) -> str:
    """Escape the dollar signs in a text, so that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def finish(figure: Figure) -> None:
    """Give every panel the common style, and add one shared legend below the panels.

    The style has horizontal grid lines, and no top or right border. The figure is made taller to
    hold the legend.
    """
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
