"""Shows progress on standard error: as a bar in a terminal, and as plain lines in a log file."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import ceil
from time import monotonic
from typing import Self

from tqdm import tqdm

from etlbench.runtime.bars import is_command, progress_bar
from etlbench.runtime.iterations import Position, reporting_to

#: After this many seconds, a fit also shows its iteration, its time so far and the time left.
PATIENCE_SECONDS = 3.0
#: In a log file, the time between a fit's lines doubles each time, up to this many seconds.
LONGEST_SILENCE_SECONDS = 60.0
TICK_SECONDS = 0.5


@dataclass
class _WatchedFit:
    """The progress of one running fit. `str()` gives the text that the user sees."""

    name: str
    position: Position
    start: float = field(default_factory=monotonic)
    next_line: float = 0
    #: A pair (time, share of the work done) for each time that the share rose.
    history: list[tuple[float, float]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        """The seconds since the fit started."""
        return monotonic() - self.start

    def look(self) -> None:
        """Record the time and the fit's completed fraction in `history`, if the fraction rose."""
        if (done := self.position.done) > (self.history[-1][1] if self.history else 0):
            self.history.append((monotonic(), done))

    def seconds_left(self) -> float | None:
        """Return an estimate of the remaining seconds, or None before any progress.

        The estimate uses the pace of the latest tenth of the work, because late steps are often the
        slowest.
        """
        if not self.history:
            return None
        at, done = self.history[-1]
        earlier = [(self.start, 0.0), *self.history[:-1]]
        then, before = next((p for p in reversed(earlier) if p[1] <= done - 0.1), earlier[0])
        return at + (1 - done) * (at - then) / (done - before) - monotonic()

    def __str__(self) -> str:
        """Return the fit's name and, after a few seconds, its iteration, time and time left."""
        if self.seconds < PATIENCE_SECONDS:
            return self.name
        step, left = self.position.step, self.seconds_left()
        facts = [f"iteration {step}"] if step else []
        facts.append(f"{self.seconds:.0f} s")
        if left is not None and left > 0:
            duration = f"{ceil(left)} s" if left < 90 else f"{left / 60:.0f} min"
            facts.append(f"about {duration} left")
        return f"{self.name}: {', '.join(facts)}"


class Progress:
    """A context manager that shows how many of `total` jobs are done, and the running fits."""

    def __init__(self, total: int) -> None:
        """Prepare a progress display for `total` jobs."""
        self.total, self.done = total, 0
        self.bar = progress_bar(
            total=total, leave=False, dynamic_ncols=True, bar_format=self._layout()
        )
        self.prints_lines = is_command() and self.bar.disable
        self.running: dict[object, _WatchedFit] = {}
        self.closed = threading.Event()
        self.ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        """Start the thread that refreshes the progress display."""
        self.ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Stop the refreshing thread, and close the progress bar."""
        self.closed.set()
        self.ticker.join()
        self.bar.close()

    def watch(self, key: object, name: str, position: Position) -> None:
        """Add a running fit to the progress display as `name`, until `forget(key)` is called.

        The solver writes its progress to `position`, which may be shared with another process.
        """
        self.running[key] = _WatchedFit(name, position, next_line=PATIENCE_SECONDS)
        self._show()

    def forget(self, key: object) -> None:
        """Stop showing the fit that `watch` added with this key."""
        self.running.pop(key, None)

    @contextmanager
    def watching(self, name: str) -> Iterator[None]:
        """Show, under `name`, the progress of the fit that this thread runs in the `with` block."""
        self.watch(name, name, position := Position())
        try:
            with reporting_to(position):
                yield
        finally:
            self.forget(name)

    @contextmanager
    def step(self, finished: str) -> Iterator[None]:
        """Count a job as done, and let the `with` block print without breaking the bar.

        `finished` describes the job. This text is printed as a line if there is no bar, as in a log
        file.
        """
        self.done += 1
        self._show()
        if self.prints_lines:
            print(f"[{self.done}/{self.total}] {finished}", file=sys.stderr)
        with tqdm.external_write_mode():
            yield

    def _layout(self) -> str:
        """Return the format string for the tqdm bar."""
        count = f" {self.done}/{self.total}" if self.total > 1 else ""
        return f"{{percentage:3.0f}}%|{{bar:12}}|{count} [{{elapsed}}] {{desc}}"

    def _show(self) -> None:
        """Redraw the progress bar. Without a bar, print each running fit's status now and then."""
        fits = list(self.running.values())
        for fit in fits:
            fit.look()
        if not self.bar.disable:
            # The bar also moves within a fit, as a single one may take minutes.
            self.bar.n = min(self.done + sum(fit.position.done for fit in fits), self.total)
            self.bar.bar_format = self._layout()
            self.bar.set_description_str("; ".join(map(str, fits)))
        for fit in fits if self.prints_lines else ():
            if fit.seconds >= fit.next_line:
                fit.next_line = fit.seconds + min(fit.seconds, LONGEST_SILENCE_SECONDS)
                print(fit, file=sys.stderr)

    def _tick(self) -> None:
        """Refresh the display at regular intervals until it is closed. Runs on its own thread."""
        while not self.closed.wait(TICK_SECONDS):
            self._show()
