"""Computing one job: arranging the data, fitting the method, and scoring each seed's clusters."""

import base64
import zlib
from time import perf_counter

import numpy as np

from etlbench.datasets.catalogue.entries import IN_FIGURE_8
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.preprocessing import preprocessed
from etlbench.errors import MethodError, naming
from etlbench.experiment.job import Job
from etlbench.experiment.results.kept import KeptArrays
from etlbench.experiment.results.record import (
    Confusion,
    DataFacts,
    HeatMap,
    Provenance,
    Record,
    now,
)
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.fit import Fit, filled_if_needed, fit, needs_means, setting_for_data
from etlbench.fitting.memory import memory_problem
from etlbench.methods.families.kernel import MarkovClusterer
from etlbench.metrics import METRICS, score
from etlbench.numerics.contingency import Contingency, largest_in_blocks
from etlbench.numerics.linalg.arrays import Array, Factored, dense, indicator
from etlbench.runtime import machine
from etlbench.runtime.iterations import in_parts
from etlbench.runtime.threads import thread_count
from etlbench.views import Views

HEAT_MAP_SIDE = 100
MAX_CONFUSION_SIDE = 200


class Scorer:
    """Computes jobs one after another in the current process, and returns their records.

    Consecutive jobs of a sweep or a search share their graphs, so the graphs are built only once.
    """

    def __init__(self, *, beside_other_runs: bool = False) -> None:
        """Create the object that fits and scores jobs in this process.

        `beside_other_runs` is True if other jobs run at the same time. The records then note that
        their times may be too high.
        """
        self.beside_other_runs = beside_other_runs
        #: The last job's views and arranged data. `_arranged_for` holds the values that they depend
        #: on.
        self._arranged: tuple[Views, Dataset] | None = None
        self._arranged_for: tuple[object, ...] = ()

    def attempt(self, job: Job, data: Dataset) -> Record | Failure:
        """Compute a job on `data`, and return its record, or a failure that says what went wrong.

        An exception in the method is returned as a failure, so that the other jobs can go on.
        """
        try:
            views, arranged = self._arrange(job, data)
            problem = memory_problem(
                job.setting, arranged, job.clusters_in(data), trace=job.trace, held=views.held_bytes
            )
            if problem:
                return Failure(Status.REFUSED, problem)
            _require_planned_code(job)
            with naming(job.source.lone_file):
                views = preprocessed(views, job.setting.preprocess)
            try:
                return self._record(job, data, views, arranged)
            finally:  # the method may have read an edited file during the fit
                _require_planned_code(job)
        except (Exception, SystemExit) as error:
            return Failure.of(error)

    def forget(self) -> None:
        """Free the data and the similarity graphs that were kept from the last job for reuse."""
        self._arranged = None

    def _arrange(self, job: Job, data: Dataset) -> tuple[Views, Dataset]:
        """Return the views to fit on, and the data set reordered and damaged as the job asks.

        The previous job's views are used again if they are the same.
        """
        needs = (job.source.checksum, job.arrangement, job.setting.method, job.shares_graphs)
        if not self._arranged or self._arranged_for != needs:
            self.forget()
            arranged = job.arrangement.apply(data)
            views = Views(filled_if_needed(job.setting, arranged).views, remember=job.shares_graphs)
            self._arranged, self._arranged_for = (views, arranged), needs
        return self._arranged

    def _record(self, job: Job, data: Dataset, views: Views, arranged: Dataset) -> Record:
        """Fit and score a job, and return its record with the total time filled in.

        `data` is the original data set, `arranged` is the reordered and damaged data set, and
        `views` is what the method gets. If a single-view method is not told which view to use, it
        is fitted on each view, and the record with the best NMI is returned.
        """
        start, monitor = perf_counter(), machine.LoadMonitor()
        if job.setting.traits.single_view and not job.params["view"]:
            # SPC_best and LRR_best: the method clusters each view, and the labels choose here.
            numbers = in_parts(range(1, len(views) + 1))
            by_view = [_fit_and_score(job, data, views, arranged, view) for view in numbers]
            record = max(by_view, key=lambda record: np.mean(record.scores["nmi"]))
            record.seconds = sum(each.seconds for each in by_view)
            record.fit_seconds = sum(each.fit_seconds or 0 for each in by_view)
        else:
            record = _fit_and_score(job, data, views, arranged)
        record.total_seconds = perf_counter() - start
        is_contended = self.beside_other_runs or monitor.was_contended(thread_count())
        record.provenance.beside_other_runs = is_contended
        return record


def _require_planned_code(job: Job) -> None:
    """Raise a MethodError if the method's code has changed since the job was planned.

    A record's id includes the version of the code, so the record must not come from other code.
    """
    if job.setting.adapter.code_version != job.code_version:
        raise MethodError(
            "its code is not what it was when the command started. After an edit, run the command "
            "again; on a cluster, install the same version everywhere."
        )


def _fit_and_score(
    job: Job, data: Dataset, views: Views, arranged: Dataset, view: int | None = None
) -> Record:
    """Fit the job's method, score the clusters of each seed, and return the record.

    `data` is the original data set. `arranged` is that data set after reordering and any damage,
    such as noise, and `views` holds its views as the method gets them. If `view` is given (counted
    from 1), the method uses only that view.
    """
    labels = arranged.labels
    assert labels is not None
    setting, protocol = setting_for_data(job.setting, data, job.source.where), job.protocol
    seeds = range(protocol.first_seed, protocol.first_seed + protocol.seeds)
    if view:
        setting = setting.with_param("view", view)
    fitted = fit(setting, views, job.clusters_in(data), seeds)

    starts = fitted.traits.kmeans_starts
    if fitted.ends_in_kmeans and protocol.starts:
        starts = protocol.starts
    partitions = fitted.partitions(starts, greedy=protocol.kmeans == "greedy")
    scores = [score(labels, partition, METRICS) for partition in partitions]
    is_one_cluster = fitted.n_clusters > 1 and all((p == p[0]).all() for p in partitions)

    record = Record(
        id=job.id,
        created=now(),
        data=_facts(job, data),
        method=setting.method.name,
        variant_of=setting.method.variant_of or None,
        label=job.label,
        code_version=job.code_version,
        params=job.params,
        changed=job.changed,
        chosen_view=view,
        order_dependent=bool(fitted.traits.order_dependent),
        order_effect=setting.traits.order_effect,
        order=job.arrangement.order,
        permutation=job.arrangement.permutation,
        n_clusters=fitted.n_clusters,
        seeds=protocol.seeds,
        first_seed=protocol.first_seed,
        kmeans=protocol.kmeans,
        kmeans_starts=starts,
        assigns_labels=not fitted.ends_in_kmeans,
        gaps_filled=needs_means(setting, arranged),
        damage=job.arrangement.damage_done,
        absent_share=float(Views(arranged.views).absent.mean()),
        n_fits=len(fitted.outputs),
        clusters_found=sorted({len(np.unique(partition)) for partition in partitions}),
        scores={metric: [scored[metric] for scored in scores] for metric in METRICS},
        seconds=fitted.seconds,
        fit_seconds=fitted.fit_seconds,
        total_seconds=fitted.fit_seconds,
        iterations=fitted.iterations,
        converged=fitted.converged,
        collapsed=fitted.collapsed or is_one_cluster,
        learned_nothing=fitted.learned_nothing,
        stop_in_doubt=fitted.stop_in_doubt,
        warnings=fitted.warnings,
        provenance=Provenance(
            versions=machine.versions() | fitted.log.programs,
            cpu=machine.cpu_name(),
            threads=thread_count(),
            beside_other_runs=False,
        ),
    )
    if job.keep:
        record.kept = _kept(job, data, fitted, partitions)
    # Trials and damaged runs are very many, and no figure shows their details.
    if not (job.is_trial or record.damage):
        _add_curves(record, job, fitted)
        _add_confusions(record, labels, data.class_names, partitions)
        if isinstance(fitted.estimator, MarkovClusterer) and not record.is_sampled:
            _add_transitions(record, job, labels, fitted.estimator._learned_matrix())
    return record


def _kept(job: Job, data: Dataset, fitted: Fit, partitions: list[Array]) -> KeptArrays:
    """Return the clusters, true classes and embedding that --keep saves, in the file's order.

    `partitions` holds the cluster of each sample, as one array for each seed.
    """
    assert data.labels is not None
    rows = job.arrangement.rows(data.labels)
    to_file_order, embedding = np.argsort(rows), fitted.embedding
    return KeptArrays(
        labels=np.array(partitions)[:, to_file_order],
        rows=rows[to_file_order],
        classes=data.labels[rows[to_file_order]],
        class_names=np.array(data.class_names, str),
        embedding=None if embedding is None else embedding[to_file_order],
    )


def _add_curves(record: Record, job: Job, fitted: Fit) -> None:
    """Copy the fit's convergence curves, such as the error at each iteration, into `record`."""
    record.error_bounds = [float(bound) for bound in fitted.log.error_bounds]
    record.objective = fitted.log.objective
    if fitted.log.curves:
        record.curves = fitted.log.curves
    if job.trace:
        record.exact_errors = [float(e) for e in fitted.estimator.exact_errors(fitted.views)]


def _add_transitions(
    record: Record, job: Job, labels: Array, matrix: Array | Factored | None
) -> None:
    """Add summaries of the learned N × N transition matrix to `record`, for the report.

    A small heat map is added for undamaged data in file order. For the paper's Figure 8, the share
    of the largest entries that join samples of one class is added. `labels` holds the true classes.
    If `matrix` is None, nothing is added.
    """
    if matrix is None:
        return
    data_is_in_figure_8 = job.source.catalogued and job.source.name == IN_FIGURE_8
    if record.known.shows_transitions and data_is_in_figure_8:
        record.largest_in_blocks = largest_in_blocks(labels, dense(matrix))
    if job.arrangement.is_original:
        record.heat_map = _heat_map(matrix)


def _add_confusions(
    record: Record, labels: Array, classes: list[str], partitions: list[Array]
) -> None:
    """Add two confusion matrices to `record`: for the first seed, and for the median accuracy.

    `labels` holds each sample's true class, `classes` the names of the classes, and `partitions`
    each seed's clusters. Nothing is added if a matrix would have more than `MAX_CONFUSION_SIDE`
    rows.
    """
    first = Contingency(labels, partitions[0]).matched
    if len(first) <= MAX_CONFUSION_SIDE:
        seed = int(np.argsort(record.scores["acc"], kind="stable")[(record.seeds - 1) // 2])
        counts = Contingency(labels, partitions[seed]).matched.tolist()
        record.confusion = first.tolist()
        record.median_confusion = Confusion(seed=seed, classes=classes, counts=counts)


def _facts(job: Job, data: Dataset) -> DataFacts:
    """Return the name, checksum, sizes and other facts of the job's data set, for its record."""
    return DataFacts(
        name=job.source.name,
        edition=job.source.edition,
        papers=job.source.papers,
        checksum=job.source.checksum,
        n_samples=data.n_samples,
        dims=data.dims,
        n_classes=len(data.class_names),
        sorted_by_class=data.sorted_by_class,
        origin=job.source.origin,
        incomplete=data.incomplete,
        missing=data.missing,
        unlabelled=data.unlabelled,
        mask=job.source.spec.mask,
    )


def _heat_map(matrix: Array | Factored) -> HeatMap:
    """Shrink an N × N matrix to a small picture, in which each pixel is the mean of a block."""
    n = matrix.shape[0]
    edges = np.linspace(0, n, min(n, HEAT_MAP_SIDE) + 1).astype(int)
    sizes = np.diff(edges)
    bands = indicator(np.repeat(range(len(sizes)), sizes), len(sizes)).T
    if isinstance(matrix, Factored):
        sums = (bands @ matrix.left) @ (bands @ matrix.right).T
    elif matrix.flags.f_contiguous:  # transposed, because the direct product would copy the matrix
        sums = bands @ (bands @ matrix.T).T
    else:
        sums = bands @ matrix @ bands.T
    means = sums / np.outer(sizes, sizes)
    # With the full range, a strong diagonal would hide the rest.
    low, high = np.percentile(means, [1, 99])
    levels = np.rint(255 * np.clip((means - low) / (high - low or 1), 0, 1)).astype(np.uint8)
    packed = base64.b64encode(zlib.compress(levels.tobytes())).decode()
    return HeatMap(side=len(means), low=low, high=high, levels=packed)
