"""Seeding of the global random generators, from which most plug-ins draw."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np


def loaded_torch() -> Any:
    """Return the `torch` module if it is already imported, or None. This never imports it."""
    return sys.modules.get("torch")


@cache
def start_torch() -> None:
    """Run one tiny optimiser step, so that PyTorch finishes loading before a fit is timed.

    PyTorch loads much of its code at the first step of an optimiser.
    """
    torch = loaded_torch()
    weight = torch.zeros(1, requires_grad=True)
    with torch.enable_grad():
        weight.sum().backward()
    torch.optim.Adam([weight]).step()


class Seeding:
    """A snapshot of the global random generators, which shows whether they were used later."""

    def __init__(self) -> None:
        """Take a snapshot of the global random generators of Python, NumPy and PyTorch."""
        self.had_torch = loaded_torch() is not None
        self._before = _states()

    @property
    def has_drawn(self) -> bool:
        """Whether any global random generator has been used since this object was created."""
        return _states() != self._before

    @property
    def missed_torch(self) -> bool:
        """Whether PyTorch was imported only after this object was created, so was not seeded."""
        return not self.had_torch and loaded_torch() is not None


@contextmanager
def seeded(seed: int) -> Iterator[Seeding]:
    """Seed the global generators of Python, NumPy and PyTorch for a `with` block.

    The block gets a snapshot of the seeded generators. Their earlier states are restored
    afterwards.
    """
    if torch := loaded_torch():
        start_torch()
    python_state, numpy_state = random.getstate(), np.random.get_state()
    torch_state = torch and torch.get_rng_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    if torch:
        torch.manual_seed(seed)  # this seeds the generators of the GPUs too
    try:
        yield Seeding()
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
        if torch:
            torch.set_rng_state(torch_state)


def _states() -> list[object]:
    """Return the states of all global generators, in a form that `==` can compare."""
    _, key, *rest = np.random.get_state()
    states: list[object] = [random.getstate(), np.asarray(key).tobytes(), rest]
    if torch := loaded_torch():
        on_gpus = torch.cuda.get_rng_state_all() if torch.cuda.is_initialized() else []
        states += [state.numpy().tobytes() for state in [torch.get_rng_state(), *on_gpus]]
    return states
