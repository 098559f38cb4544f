"""ETLMSC on 200 anchors: its scores against the exact method's, and its growth with N."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks.large_fits import fit_apart
from benchmarks.measuring import Result
from etlbench import ETLMSC, load_dataset
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk
from etlbench.metrics import score
from etlbench.numerics.graph.kmeans import kmeans

ANCHORS = 200
DRAWS = 10


def measure() -> Iterator[Result]:
    for name in ("bbcsport", "uci-digits", "coil20"):
        if on_disk(entry := catalogue()[name], None, None):
            exact, *draws = _scores(name, entry.papers_lambda)
            detail = (
                f"exact {exact:.3f}, sampled {draws[0]:.3f}; {DRAWS} draws of the anchors give "
                f"{min(draws):.3f} to {max(draws):.3f}, mean {fmean(draws):.3f}"
            )
            what = f"NMI lost with {ANCHORS} anchors on {entry.title}"
            yield Result(what, round(exact - draws[0], 3), 0.04, "", detail)

    small, _, _ = fit_apart("etlmsc", (20_000, 3, 10), anchors=ANCHORS)
    time, peak, nmi = fit_apart("etlmsc", (200_000, 3, 10), anchors=ANCHORS)
    yield Result(f"{ANCHORS} anchors, N = 200,000, 3 views", peak, 3.5, "GB", f"NMI {nmi:.2f}")
    yield Result("… against N = 20,000", time / small, 15, "×", f"{time:.1f} s and {small:.1f} s")


def _scores(name: str, lam: float) -> Iterator[float]:
    """The mean NMI of 20 seeds: exact, and then for each draw. A run takes the first draw."""
    data = load_dataset(name)
    count = len(data.class_names)
    for anchors, draw in [(None, 0), *((ANCHORS, draw) for draw in range(DRAWS))]:
        points = (
            ETLMSC(count, lam=lam, anchors=anchors, random_state=draw).fit(data.views).embedding_
        )
        yield fmean(score(data.labels, kmeans(points, count, seed))["nmi"] for seed in range(20))
