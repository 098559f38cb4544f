"""Finding a job's record without computing it, or saying why there is none."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from etlbench.datasets.notes import counted
from etlbench.experiment.job import Job
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.kept import KeptArrays
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.store import ShippedRecords, Store


class LookupResult(NamedTuple):
    record: Record | None
    #: Where the record is from, or why it must be computed. It follows a count, as in "3 stored".
    remark: str
    #: Whether the folder has yet to store it under the job's id.
    is_copy: bool = False


@dataclass
class CacheLookup:
    folder: Folder | None
    #: Records from another machine, to take in place of computing.
    shipped: ShippedRecords | None
    force: bool
    #: The ids of the jobs that this command has computed. Their records serve in spite of `force`.
    computed: set[str]

    def find(self, job: Job) -> LookupResult:
        if self.force and job.id not in self.computed:
            return LookupResult(None, "as --force asks")
        reason = None
        for found in self._candidates(job):
            assert found.record
            if not (shortfall := self._shortfall(found.record, job)):
                return found
            reason = reason or shortfall
        return LookupResult(None, reason or self._why_there_is_none(job))

    def forget_derived(self, job: Job) -> None:
        """Remove what was stored of a run that has been computed again, in any of its forms.

        Those are its kept files, and its records with other numbers of seeds or under a variant's
        name. What this command has computed stays.
        """
        if not self.folder or not (self.force or self.folder.cache.get(job.id)):
            return
        cache = self.folder.cache
        for seeds in {*cache.seed_counts, job.protocol.seeds}:
            scores_id = replace(job, protocol=replace(job.protocol, seeds=seeds)).scores_id
            paths = [*cache.folder.glob(f"{scores_id}*.json")]
            paths += self.folder.path.glob(f"kept/*-{scores_id}*.npz")
            for path in paths:
                if path.stem[path.stem.rindex(scores_id) :] not in self.computed:
                    path.unlink(missing_ok=True)

    def _candidates(self, job: Job) -> Iterator[LookupResult]:
        """The job's own record; that of the same run under another name; one with more seeds."""
        if cache := self.folder and self.folder.cache:
            if record := cache.get(job.id):
                yield LookupResult(record, "stored")
            if job.setting.method.variant_of and (record := cache.get_alike(job.scores_id)):
                yield LookupResult(job.adopt(record), "stored", is_copy=True)
            # With fewer seeds, the labels might choose another view.
            for record in (r for r in _with_more_seeds(job, cache) if not r.chosen_view):
                yield LookupResult(job.adopt(record), "stored with more seeds", is_copy=True)
        if self.shipped:
            if record := self.shipped.get(job.scores_id):
                yield _reused(job, record, "shipped")
            for record in _with_more_seeds(job, self.shipped):
                view = ", all of which chose the view" if record.chosen_view else ""
                yield _reused(job, record, f"shipped with more seeds{view}")

    def _shortfall(self, record: Record, job: Job) -> str | None:
        if record.reused and not self.shipped:
            return "so far only reused"
        if job.trace and not record.exact_errors:
            return "for --trace"
        if job.keep:
            kept = KeptArrays.load(self.folder.path / job.kept_file) if self.folder else None
            if not kept or len(kept.labels) != job.protocol.seeds:
                return "for --keep"
        if job.plugin_name and record.n_fits is None:
            return "stored by a release that did not seed it"
        if lacking := [metric for metric in job.metrics if metric not in record.scores]:
            return f"at hand without {' or '.join(lacking)}"
        return None

    def _why_there_is_none(self, job: Job) -> str:
        if not self.shipped:
            return "not stored yet"
        if job.plugin_name:
            return "of your own methods"
        if job.source.is_users:
            return "on your own data"
        return "not shipped for this edition, setting, order and k-means"


def account_of(lookups: Iterable[LookupResult]) -> str:
    """How many runs are taken and how many must be computed, with the reasons."""
    taken, computed = Counter[str](), Counter[str]()
    for found in lookups:
        (taken if found.record else computed)[found.remark] += 1

    def with_remarks(counts: Counter[str]) -> str:
        if len(counts) == 1:
            return f"{counts.total()} ({next(iter(counts))})"
        remarks = "; ".join(f"{count} {remark}" for remark, count in counts.most_common())
        return f"{counts.total()} ({remarks})" if counts else "none"

    total = counted(taken.total() + computed.total(), "run")
    return f"Of {total}, taking {with_remarks(taken)} and computing {with_remarks(computed)}."


def _reused(job: Job, record: Record, remark: str) -> LookupResult:
    return LookupResult(job.adopt(record).model_copy(update={"reused": True}), remark, is_copy=True)


def _with_more_seeds(job: Job, store: Store | ShippedRecords) -> Iterator[Record]:
    """Such records of the same run, cut down to the job's seeds."""
    wanted = job.protocol.seeds
    for seeds in (count for count in store.seed_counts if count > wanted):
        longer = replace(job, protocol=replace(job.protocol, seeds=seeds))
        record = store.get(longer.id) or store.get(longer.scores_id)
        # A record does not tell which of its seeds gave another number of clusters.
        if record and len(record.clusters_found) <= 1:
            yield record.with_first_seeds(wanted)
