"""Progress on standard error: a bar at a terminal, and plain lines in a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from tqdm import tqdm


class Progress:
    def __init__(self, total: int) -> None:
        self.total, self.done = total, 0
        layout = "{percentage:3.0f}%|{bar:20}| {n}/{total} [{elapsed}] {desc}"
        self.bar = tqdm(total=total, disable=None, leave=False, bar_format=layout)
        self.closed = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closed.set()
        self.bar.close()

    def describe(self, running: str) -> None:
        self.bar.set_description_str(running)

    @contextmanager
    def step(self, finished: str) -> Iterator[None]:
        """Count a job as done. The block may print without garbling the bar."""
        self.done += 1
        self.bar.update()
        if self.bar.disable:
            print(f"[{self.done}/{self.total}] {finished}", file=sys.stderr)
        with tqdm.external_write_mode():
            yield

    def _tick(self) -> None:
        """Keep the clock moving during a long job."""
        while not self.closed.wait(1):
            self.bar.refresh()
