"""Saving a report's figures in parallel, and skipping the figures that have not changed."""

import gc
import hashlib
import io
import json
import pickle
from collections.abc import Iterator, Sequence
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

#: Starting a process takes as long as drawing about three figures, so a small number of figures is
#: drawn in the main process.
FEWEST_FOR_PROCESSES, MOST_PROCESSES = 10, 4
#: The file that says, for each saved figure, what it was drawn from and what was written.
DRAWN = ".drawn"


class FigureSaver:
    """Saves figures as PDF and PNG files, and skips a figure whose files are already up to date.

    If many figures have changed, other processes draw them while the caller continues its own work.
    Call `start` for each batch of figures, and then `finish` once.
    """

    def __init__(self, folder: Path) -> None:
        """Prepare to save figures in `folder`, and read which figures it already has."""
        # The path must be absolute, because a reused worker process may have another working
        # folder.
        self.folder = folder.resolve()
        self._drawn, self._code = _read_drawn(folder), _drawing_code()
        self._fingerprints: dict[str, str] = {}
        self._running: list[Iterator[Path]] = []

    def start(self, plots: Sequence[Plot]) -> None:
        """Start to save those `plots` that differ from the files already in the folder.

        The saving may continue in other processes. Call `finish` to wait for it.
        """
        self._fingerprints |= {plot.name: _fingerprint(plot, self._code) for plot in plots}
        changed = [plot for plot in plots if self._drawn.get(plot.name) != self._entry(plot.name)]
        if len(changed) < FEWEST_FOR_PROCESSES or thread_count() == 1:
            for plot in changed:
                plot.save(self.folder)
            return
        processes = min(thread_count(), MOST_PROCESSES)
        pool = Parallel(processes, return_as="generator", pre_dispatch="all", batch_size=1)
        self._running.append(pool(delayed(_save_in_worker)(plot, self.folder) for plot in changed))

    def finish(self) -> None:
        """Wait until all figures are saved, and store a hash of each figure's contents.

        A later report uses the hashes to skip the figures that have not changed.
        """
        for saved in self._running:
            list(saved)
        if self._fingerprints:
            self._drawn |= {name: self._entry(name) for name in self._fingerprints}
            write_text(self.folder / DRAWN, json.dumps(self._drawn, indent=1))

    def _entry(self, name: str) -> list[str | None]:
        """Return three hashes: of the named figure's contents, its PDF file and its PNG file.

        A file that does not exist gives None.
        """
        files = (self.folder / f"{name}.{suffix}" for suffix in ("pdf", "png"))
        digests = [digest(file) if file.is_file() else None for file in files]
        return [self._fingerprints[name], *digests]


def _save_in_worker(plot: Plot, folder: Path) -> Path:
    """Save a figure from within a worker process, and return the path of its PNG file."""
    gc.set_threshold(100_000)  # Matplotlib makes so many objects that collecting them is slow
    return plot.save(folder)


def _read_drawn(folder: Path) -> dict[str, Any]:
    """Return the stored hashes of the figures that were saved in `folder`, by figure name.

    The hashes are in the file .drawn. Return {} if that file is missing or damaged.
    """
    try:
        return dict(json.loads((folder / DRAWN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _drawing_code() -> bytes:
    """Return bytes that change whenever the drawing code or Matplotlib's settings change."""
    # Reading the key "backend" would load a backend, and saving a file does not need that key.
    settings = {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}
    return repr([own_code_digest(), matplotlib.__version__, PIL.__version__, settings]).encode()


def _fingerprint(plot: Plot, code: bytes) -> str:
    """Return a hash that changes if a figure's data, text or style changes.

    `code` identifies the version of the drawing code, and is hashed too. Equal figures may get
    different hashes, which only causes a needless redraw.
    """
    _PicklerWithoutAddresses(content := io.BytesIO()).dump(plot)
    return hashlib.sha256(code + content.getvalue()).hexdigest()


class _PicklerWithoutAddresses(pickle.Pickler):
    """A pickler that leaves memory addresses out of a figure, as they differ in every process."""

    def reducer_override(self, item: Any) -> Any:
        """Tell pickle to leave the links to parent objects out of a Matplotlib transform.

        Those links contain memory addresses, so equal figures would give different bytes. Any other
        `item` is pickled as usual.
        """
        if not isinstance(item, TransformNode):
            return NotImplemented
        return type(item), (), vars(item) | {"_parents": None}
