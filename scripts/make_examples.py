"""Write the small data files in examples/, from the bundled digits."""

from pathlib import Path

import numpy as np
import pandas as pd

import etlbench

FOLDER = Path(__file__).parents[1] / "examples"
NAMES = {1: "one", 2: "two", 4: "four", 8: "eight"}


def tables(views: list[np.ndarray], labels: np.ndarray) -> None:
    """As people's tables come: one has another order, and lacks a few samples."""
    random = np.random.default_rng(0)
    rows = random.permutation(np.concatenate([np.flatnonzero(labels == d)[:50] for d in NAMES]))
    ids = pd.Index([f"scan-{number:03}" for number in range(1, len(rows) + 1)], name="id")
    places = [f"row {row} col {column}" for row in range(1, 17) for column in range(1, 16)]
    pd.DataFrame(views[0][rows].astype(int), ids, places).to_csv(FOLDER / "pixels.csv")
    outline = pd.DataFrame(views[1][rows], ids, [f"Fourier {n}" for n in range(1, 77)])
    outline.sample(len(rows) - 3, random_state=0).round(4).to_csv(FOLDER / "outline.csv")
    pd.Series(labels[rows], ids, name="digit").map(NAMES).to_csv(FOLDER / "digit.csv")


def data_sets(views: list[np.ndarray], labels: np.ndarray) -> None:
    """Five with no sample in common, each with 20 of every digit."""
    (FOLDER / "sets").mkdir(exist_ok=True)
    for number in range(5):
        rows = slice(number, None, 10)
        arrays = {f"X{v}": view[rows].astype(np.float32) for v, view in enumerate(views, 1)}
        np.savez_compressed(FOLDER / f"sets/digits-{number + 1}.npz", **arrays, y=labels[rows])


if __name__ == "__main__":
    digits = etlbench.load_dataset("uci-digits", edition="bundled")
    tables(digits.views, digits.labels)
    data_sets(digits.views, digits.labels)
