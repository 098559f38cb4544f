"""Draw the manual's pictures into docs/img/. The screenshot needs Chromium on the PATH."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from scipy.spatial.distance import cdist
from sklearn.manifold import TSNE

import etlbench
from etlbench.clustering.drawing import COLOURS

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/img"
DIGITS = etlbench.load_dataset("uci-digits", edition="bundled")
VIEW_NAMES = ["pixels", "outline", "shape"]


def the_problem() -> None:
    """Each view alone confuses some digits, and together they do not."""
    rows = np.flatnonzero(np.isin(DIGITS.labels, [1, 3, 5, 6, 7, 9]))[::2]
    views, labels = [view[rows] for view in DIGITS.views], DIGITS.labels[rows]
    figure = Figure((9.6, 2.75), layout="constrained")
    parts = {f"View {v + 1}: {name}": [views[v]] for v, name in enumerate(VIEW_NAMES)}
    for axes, (title, own) in zip(
        figure.subplots(1, 4), (parts | {"All three views": views}).items(), strict=True
    ):
        model = etlbench.Auto(6, random_state=0).fit(own)
        places = TSNE(random_state=0).fit_transform(model.fusion_.concatenated())[model.copy_of_]
        for digit, colour in zip(np.unique(labels), COLOURS, strict=False):
            axes.scatter(*places[labels == digit].T, s=22, c=colour, marker=f"${digit}$", lw=0.2)
        right = etlbench.score(labels, model.labels_)["acc"]
        axes.set(xticks=[], yticks=[], xlabel=f"{right:.0%} clustered rightly")
        axes.set_title(title, fontsize=11, weight="bold" if len(own) > 1 else "normal")
    figure.savefig(PICTURES / "views.png", dpi=110)


def the_method() -> None:
    """ETLMSC's steps on 250 digits: sorted by class, and shuffled."""
    rows = np.flatnonzero(DIGITS.labels < 5)[::4]
    figure = Figure((10, 5.6))
    titles = [
        "1. A transition matrix\nfor each view",
        "2. Rotated: each column is a signal\nalong the rows. Its spectrum:",
        "3. The low-rank part,\nsummed over the views",
    ]
    for place, title in enumerate(titles):
        figure.text(0.2 + 0.32 * place, 0.9, title, ha="center", size=11)
    shuffled = np.random.default_rng(0).permutation(rows)
    for bottom, name, order in [(0.51, "Sorted by class", rows), (0.07, "Shuffled", shuffled)]:
        _steps(figure, bottom, name, order)
    figure.savefig(PICTURES / "etlmsc.png", dpi=100)


def _steps(figure: Figure, bottom: float, name: str, rows: np.ndarray) -> None:
    views, labels = [view[rows] for view in DIGITS.views], DIGITS.labels[rows]
    distances = np.array([cdist(view, view) for view in views])
    kernels = np.exp(-((distances / distances.mean(axis=(1, 2), keepdims=True)) ** 2))
    transitions = kernels / kernels.sum(axis=2, keepdims=True)
    figure.text(0.03, bottom + 0.17, name, rotation=90, va="center", weight="bold", size=11)
    for v in reversed(range(3)):
        axes = figure.add_axes((0.09 + 0.03 * v, bottom + 0.035 * v, 0.16, 0.286))
        axes.imshow(transitions[v], cmap="Blues", vmax=np.percentile(transitions[v], 99))
        axes.set(xticks=[], yticks=[])
    axes = figure.add_axes((0.42, bottom + 0.03, 0.21, 0.31))
    power = (abs(np.fft.rfft(transitions, axis=1)) ** 2).mean(axis=(0, 2))[1:]
    axes.fill_between(range(1, len(power) + 1), power**0.5, color=COLOURS[0])
    axes.set(ylim=(0, 0.22), yticks=[], ylabel="amplitude", xlabel="frequency")
    axes.spines[["top", "right"]].set_visible(False)
    model = etlbench.ETLMSC(5, lam=0.02, random_state=0).fit(views)
    axes = figure.add_axes((0.75, bottom + 0.02, 0.18, 0.32))
    axes.imshow(model.affinity_matrix_, cmap="Blues")
    axes.set(xticks=[], yticks=[], xlabel=f"NMI {etlbench.score(labels, model.labels_)['nmi']:.2f}")
    for start in (0.325, 0.66):
        ends = (start, bottom + 0.18), (start + 0.055, bottom + 0.18)
        figure.add_artist(
            FancyArrowPatch(*ends, mutation_scale=18, color="#777", transform=figure.transFigure)
        )


def the_commands_output() -> None:
    """What the README's commands give."""
    with TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        lines = (ROOT / "README.md").read_text(encoding="utf-8").replace("\\\n", "").splitlines()
        for line in (line for line in lines if line.startswith("etlbench") and "examples/" in line):
            subprocess.run(line, shell=True, cwd=folder, check=True)
        shutil.copy(next(Path(folder).rglob("*-ranks.png")), PICTURES / "ranks.png")
        browser = ["chromium", "--headless", "--hide-scrollbars", "--disable-background-networking"]
        browser += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        browser += ["--window-size=900,900", f"--screenshot={PICTURES / 'page.png'}"]
        subprocess.run([*browser, Path(folder, "clusters.html").as_uri()], check=True)


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    the_problem()
    the_method()
    the_commands_output()
