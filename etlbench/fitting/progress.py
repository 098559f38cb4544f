"""Progress on standard error: a bar at a terminal, and plain lines in a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_int
from dataclasses import dataclass, field
from time import monotonic
from typing import Self

from tqdm import tqdm

from etlbench.runtime.iterations import counting_into

#: A fit shows its iteration and time once it has taken this long.
PATIENCE_SECONDS = 3.0
#: In a log, the time between its lines doubles each time, up to this.
LONGEST_SILENCE_SECONDS = 60.0
TICK_SECONDS = 0.5


@dataclass
class _Running:
    name: str
    #: The solver's step, or 0 before and after its loop.
    counter: c_int
    start: float = field(default_factory=monotonic)
    next_line: float = 0

    @property
    def seconds(self) -> float:
        return monotonic() - self.start

    def __str__(self) -> str:
        if self.seconds < PATIENCE_SECONDS:
            return self.name
        step = self.counter.value
        return f"{self.name}: {f'iteration {step}, ' if step else ''}{self.seconds:.0f} s"


class Progress:
    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        layout = "{percentage:3.0f}%|{bar:12}| {n}/{total} [{elapsed}] {desc}"
        self.bar = tqdm(
            total=total,
            disable=None,
            leave=False,
            dynamic_ncols=True,
            bar_format=layout if total > 1 else "{desc}",
        )
        self.running: dict[object, _Running] = {}
        self.closed = threading.Event()
        self.ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        self.ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closed.set()
        self.ticker.join()
        self.bar.close()

    def watch(self, key: object, name: str, counter: c_int) -> None:
        """Show a fit until `forget`. The counter may be shared with another process."""
        self.running[key] = _Running(name, counter, next_line=PATIENCE_SECONDS)
        self._show()

    def forget(self, key: object) -> None:
        self.running.pop(key, None)

    @contextmanager
    def watching(self, name: str) -> Iterator[None]:
        """Show the fit that this thread makes in the block."""
        self.watch(name, name, counter := c_int())
        try:
            with counting_into(counter):
                yield
        finally:
            self.forget(name)

    @contextmanager
    def step(self, finished: str) -> Iterator[None]:
        """Count a job as done. The block may print without garbling the bar."""
        self.done += 1
        self.bar.update()
        if self.bar.disable:
            print(f"[{self.done}/{self.total}] {finished}", file=sys.stderr)
        with tqdm.external_write_mode():
            yield

    def _show(self) -> None:
        fits = list(self.running.values())
        if not self.bar.disable:
            self.bar.set_description_str("; ".join(map(str, fits)))
            return
        for fit in fits:
            if fit.seconds >= fit.next_line:
                fit.next_line = fit.seconds + min(fit.seconds, LONGEST_SILENCE_SECONDS)
                print(fit, file=sys.stderr)

    def _tick(self) -> None:
        while not self.closed.wait(TICK_SECONDS):
            self._show()
