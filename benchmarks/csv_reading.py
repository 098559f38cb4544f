"""A CSV file of 1,000 samples × 20,000 features with gaps, either way round, against pandas."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measuring import Result, apart, peak_bytes, seconds
from etlbench import load_dataset


def measure() -> Iterator[Result]:
    random = np.random.default_rng(0)
    values = random.normal(5, 2, (1000, 20_000)).round(3)
    values[random.random(values.shape) < 0.01] = np.nan
    table = pd.DataFrame(values).add_prefix("gene").add_prefix("patient", axis=0)
    with TemporaryDirectory() as folder:
        for way, stored in [("rows", table), ("columns", table.T)]:
            _write(path := Path(folder, f"{way}.csv"), stored)
            rounds = [[apart(_read, path, how) for how in (way, None)] for _ in range(3)]
            (ours, peak), (theirs, their_peak) = np.apply_along_axis(median, 0, rounds)
            what = f"Reading 1,000 × 20,000 from CSV, samples in {way}, against pandas"
            yield Result(what, ours / theirs, 2, "×", f"{ours:.1f} s and {theirs:.1f} s")
            yield Result("… its memory", peak, 1, "GB", f"pandas: {their_peak:.2f} GB")


def _write(path: Path, table: pd.DataFrame) -> None:
    """Several times quicker than `to_csv`."""
    with path.open("w") as file:
        print("", *table.columns, sep=",", file=file)
        for name, row in zip(table.index, table.to_numpy(), strict=True):
            print(
                name,
                str(row.tolist())[1:-1].replace(" ", "").replace("nan", "NA"),
                sep=",",
                file=file,
            )


def _read(path: Path, samples_in: str | None) -> tuple[float, float]:
    """By etlbench, or with no orientation by pandas. Seconds, and the process's peak in GB."""
    if samples_in:
        time = seconds(lambda: load_dataset(path, samples_in=samples_in))
    else:
        time = seconds(lambda: pd.read_csv(path, index_col=0))
    return time, peak_bytes() / 1e9
