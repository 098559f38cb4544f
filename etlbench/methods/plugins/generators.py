"""The global random generators, from which most outside methods draw."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np


def loaded_torch() -> Any:
    """PyTorch if it is loaded, or None. Nothing here loads it."""
    return sys.modules.get("torch")


@cache
def start_torch() -> None:
    """PyTorch loads much of itself at the first step of an optimiser. No fit is to pay for that."""
    torch = loaded_torch()
    weight = torch.zeros(1, requires_grad=True)
    with torch.enable_grad():
        weight.sum().backward()
    torch.optim.Adam([weight]).step()


class Seeding:
    """Tells whether anything was drawn since it was made."""

    def __init__(self) -> None:
        self.had_torch = loaded_torch() is not None
        self._before = _states()

    @property
    def has_drawn(self) -> bool:
        return _states() != self._before

    @property
    def missed_torch(self) -> bool:
        """Whether PyTorch was loaded since, and so was not seeded."""
        return not self.had_torch and loaded_torch() is not None


@contextmanager
def seeded(seed: int) -> Iterator[Seeding]:
    """Seed Python's, NumPy's and PyTorch's generators. The caller gets its own states back."""
    if torch := loaded_torch():
        start_torch()
    of_python, of_numpy = random.getstate(), np.random.get_state()
    of_torch = torch and torch.get_rng_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    if torch:
        torch.manual_seed(seed)  # those of the GPUs too
    try:
        yield Seeding()
    finally:
        random.setstate(of_python)
        np.random.set_state(of_numpy)
        if torch:
            torch.set_rng_state(of_torch)


def _states() -> list[object]:
    _, key, *rest = np.random.get_state()
    states: list[object] = [random.getstate(), np.asarray(key).tobytes(), rest]
    if torch := loaded_torch():
        on_gpus = torch.cuda.get_rng_state_all() if torch.cuda.is_initialized() else []
        states += [state.numpy().tobytes() for state in [torch.get_rng_state(), *on_gpus]]
    return states
