"""Saving a report's figures: on several processes, and only those that have changed."""

import hashlib
import io
import json
import pickle
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import PIL
from joblib import Parallel, delayed
from matplotlib.transforms import TransformNode

from etlbench.files.atomic import write_text
from etlbench.files.checksums import digest, own_code_digest
from etlbench.report.figures.canvas import Plot
from etlbench.runtime.threads import thread_count

#: Starting a process takes as long as drawing about five figures.
PLOTS_PER_PROCESS = 10
#: The file that says, for each saved figure, what it was drawn from and what was written.
DRAWN = ".drawn"


def save_all(plots: Sequence[Plot], folder: Path) -> None:
    """Save each figure as `Plot.save` does, unless the folder already has exactly that figure."""
    if not plots:
        return
    drawn, code = _read_drawn(folder), _drawing_code()
    sources = {plot.name: _fingerprint(plot, code) for plot in plots}

    def entry(plot: Plot) -> list[str | None]:
        files = (folder / f"{plot.name}.{suffix}" for suffix in ("pdf", "png"))
        return [sources[plot.name], *(digest(file) if file.is_file() else None for file in files)]

    _draw([plot for plot in plots if drawn.get(plot.name) != entry(plot)], folder)
    drawn |= {plot.name: entry(plot) for plot in plots}
    write_text(folder / DRAWN, json.dumps(drawn, indent=1))


def _draw(plots: Sequence[Plot], folder: Path) -> None:
    """Save the figures. Many are drawn in several processes, as Matplotlib holds the GIL."""
    processes = max(min(thread_count(), len(plots) // PLOTS_PER_PROCESS), 1)
    absolute = folder.resolve()  # a worker may be left from an earlier call, in another folder
    Parallel(processes)(delayed(plot.save)(absolute) for plot in plots)


def _read_drawn(folder: Path) -> dict[str, Any]:
    """Return the entries of the file `DRAWN`; or none, if that file is missing or damaged."""
    try:
        return dict(json.loads((folder / DRAWN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _drawing_code() -> bytes:
    """Return a text that changes with the code and the settings that turn a figure into files."""
    # Reading the key "backend" would load one, and saving a file does not use it.
    settings = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}
    return repr([own_code_digest(), matplotlib.__version__, PIL.__version__, settings]).encode()


def _fingerprint(plot: Plot, code: bytes) -> str:
    """Return a digest of all that a figure holds: its data, its text and its style.

    A pickle holds all of that. Equal figures may have unequal pickles, which only costs a drawing.
    """
    _PicklerWithoutAddresses(content := io.BytesIO()).dump(plot)
    return hashlib.sha256(code + content.getvalue()).hexdigest()


class _PicklerWithoutAddresses(pickle.Pickler):
    """Leaves out a transform's list of its users, whose keys are addresses in memory."""

    def reducer_override(self, item: Any) -> Any:
        if not isinstance(item, TransformNode):
            return NotImplemented
        return type(item), (), vars(item) | {"_parents": None}
