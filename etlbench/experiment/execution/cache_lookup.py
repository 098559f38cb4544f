"""Looking for a job's record in the cache and in the reference results."""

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
    """The record that was found for a job, or None if it must be computed, with the reason."""

    record: Record | None
    #: Where the record comes from, or why the job must be computed. In a message the remark follows
    #: a count, as in "3 stored".
    remark: str
    #: Whether the record was derived from another record, and must still be stored under the job's
    #: id.
    is_copy: bool = False


@dataclass
class CacheLookup:
    """Finds existing records that can be used for jobs, so that the jobs need not be computed."""

    folder: Folder | None
    #: With --reuse, the records of the reference results. Otherwise None.
    shipped: ShippedRecords | None
    force: bool
    #: The ids of the jobs that this command has computed. Their records are used even with `force`.
    computed: set[str]

    def find(self, job: Job) -> LookupResult:
        """Look for stored scores (a record) of a job, in the cache and in the reference results.

        The returned object holds the first usable record, or else the reason why the job must be
        computed.
        """
        if self.force and job.id not in self.computed:
            return LookupResult(None, "as --force asks")
        reason = None
        for candidate in self._candidates(job):
            assert candidate.record
            if not (shortfall := self._why_insufficient(candidate.record, job)):
                return candidate
            reason = reason or shortfall
        return LookupResult(None, reason or self._why_there_is_none(job))

    def forget_derived(self, job: Job) -> None:
        """Delete the outdated files of a run that has just been computed again.

        These are the run's files from --keep, and its records, including those with another number
        of seeds or under a variant's name. Files that the current command computed are not deleted.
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
        """Yield the records that might be used for a job, the most direct match first.

        The order is: the job's own record, the same run stored under another name of the method,
        the same run with more seeds, and then the reference results (shipped with etlbench).
        """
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

    def _why_insufficient(self, record: Record, job: Job) -> str | None:
        """Return why a stored record cannot replace computing the job, or None if it can.

        For example, the record may lack a metric that the job needs.
        """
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
            return f"available without {' or '.join(lacking)}"
        return None

    def _why_there_is_none(self, job: Job) -> str:
        """Return the words that tell the user why no record was found for a job."""
        if not self.shipped:
            return "not stored yet"
        if job.plugin_name:
            return "of your own methods"
        if job.source.is_users:
            return "on your own data"
        return "not shipped for this edition, setting, order and k-means"


def summarise_lookups(lookups: Iterable[LookupResult]) -> str:
    """Return a sentence that says how many runs have a record, how many are computed, and why.

    `lookups` holds the outcome of looking for each run's stored record. An example is "Of 5 runs,
    taking 3 (stored) and computing 2 (not stored yet)."
    """
    taken, computed = Counter[str](), Counter[str]()
    for lookup in lookups:
        (taken if lookup.record else computed)[lookup.remark] += 1

    def with_remarks(counts: Counter[str]) -> str:
        """Format the number of runs for each reason as a total, like "5 (3 stored; 2 shipped)"."""
        if len(counts) == 1:
            return f"{counts.total()} ({next(iter(counts))})"
        remarks = "; ".join(f"{count} {remark}" for remark, count in counts.most_common())
        return f"{counts.total()} ({remarks})" if counts else "none"

    total = counted(taken.total() + computed.total(), "run")
    return f"Of {total}, taking {with_remarks(taken)} and computing {with_remarks(computed)}."


def _reused(job: Job, record: Record, remark: str) -> LookupResult:
    """Return a `LookupResult` that gives `job` a copy of a record shipped with etlbench.

    The copy is marked as reused. `remark` tells the user where the record comes from.
    """
    return LookupResult(job.adopt(record).model_copy(update={"reused": True}), remark, is_copy=True)


def _with_more_seeds(job: Job, store: Store | ShippedRecords) -> Iterator[Record]:
    """Yield stored records that match the job, except that they have more random seeds.

    Each record is cut down to the scores of the seeds that the job asks for.
    """
    wanted = job.protocol.seeds
    for seeds in (count for count in store.seed_counts if count > wanted):
        longer = replace(job, protocol=replace(job.protocol, seeds=seeds))
        record = store.get(longer.id) or store.get(longer.scores_id)
        # A record does not tell which of its seeds gave another number of clusters.
        if record and len(record.clusters_found) <= 1:
            yield record.with_first_seeds(wanted)
