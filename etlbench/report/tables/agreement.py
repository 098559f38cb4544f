"""The output of `check --against`, which compares fresh runs with the runs stored in a folder."""

from collections.abc import Iterator, Sequence

from etlbench.analysis.agreement import RunPair, StoredRun
from etlbench.datasets.notes import counted
from etlbench.metrics import METRICS
from etlbench.report import wording
from etlbench.report.render.table import Row, Table, cells


def disagreement_table(pairs: Sequence[RunPair]) -> Table:
    """Return a table of the runs whose newly computed scores differ from their stored scores.

    Each pair holds the new and the stored version of one run. A run that lacks either is listed
    too.
    """
    rows = [row for pair in pairs if (row := _row(pair))]
    header = ["Experiment", "Data set", "Method", "Run", "Problem", "Stored", "Measured"]
    title = "Runs whose scores have moved or are missing"
    notes = ["Each row shows the metric whose score has moved the most."]
    return Table("disagreements", title, header, [rows], notes, text_columns=5)


def other_differences(pairs: Sequence[RunPair]) -> list[str]:
    """Return sentences on how newly computed runs differ from stored runs, apart from the scores.

    The sentences cover library versions, the machine, the code, the data and the parameters.
    """
    return list(dict.fromkeys(sentence for pair in pairs for sentence in _differences(pair)))


def agreement_summary(pairs: Sequence[RunPair], problems: Sequence[str]) -> tuple[bool, str]:
    """Return whether newly computed scores match the stored scores, and a line that says so.

    `problems` has sentences about whole experiments that could not be checked. Any such problem
    fails the check, and so does having no scores at all.
    """
    statuses = [pair.status(metric) for pair in pairs for metric in pair.metrics]
    moved, missing = statuses.count("moved"), statuses.count("missing")
    if moved or missing or problems or not statuses:
        summary = f"FAILED: of {len(statuses)} scores, {moved} moved and {missing} are missing."
        return False, " ".join([summary, *problems])
    tolerance = max(pair.tolerance for pair in pairs)
    return True, f"Passed: all {len(statuses)} scores are within {tolerance:g} of the stored ones."


def _row(pair: RunPair) -> Row | None:
    """Return a table row that compares a newly computed run with its stored version.

    Return None if both versions exist and their scores agree.
    """
    (fresh, stored), run = pair.records, pair.run
    names = cells(pair.name or "-", run.result.data.name, run.result.label, _describe(run))
    if not (fresh and stored):
        scores = [f"{record.mean('nmi'):.4f}" if record else "-" for record in (stored, fresh)]
        return [*names, *cells(f"missing: {_why_missing(pair)}", *scores)]
    metric = max(pair.metrics, key=lambda metric: abs(fresh.mean(metric) - stored.mean(metric)))
    if pair.status(metric) == "same":
        return None
    scores = [f"{record.mean(metric):.4f}" for record in (stored, fresh)]
    return [*names, *cells(f"{METRICS[metric].title} moved", *scores)]


def _describe(run: StoredRun) -> str:
    """Return a text that tells a run apart from others of the same method and data set.

    The text gives any swept parameter values, the order of the samples, and the number of the
    random shuffle or damage. It also says if an audit searched for new parameters for the run.
    """
    arrangement = run.outcome.arrangement
    parts = [wording.show_params(run.swept_values), arrangement.name or "file order"]
    if not arrangement.is_original:
        parts.append(
            f"draw {arrangement.damage.draw if arrangement.damage else arrangement.permutation}"
        )
    if run.is_retuned:
        parts.append("tuned again")
    return ", ".join(filter(None, parts))


def _why_missing(pair: RunPair) -> str:
    """Return a few words on why a run has no new scores or no stored scores to compare."""
    if not pair.fresh:
        return "not computed now"
    if not pair.fresh.outcome.record:
        return f"{pair.fresh.outcome.status} now"
    return f"{pair.stored.outcome.status} in the folder" if pair.stored else "not in the folder"


def _differences(pair: RunPair) -> Iterator[str]:
    """Yield a sentence for each way in which a newly computed run differs from the stored run.

    The sentences cover library versions, machine, code, data and parameters, but not the scores.
    """
    fresh, stored = pair.records
    if not (fresh and stored):
        return
    now, then = fresh.provenance, stored.provenance
    for library in now.versions | then.versions:
        if (old := then.versions.get(library)) != (new := now.versions.get(library)):
            yield f"{library} had the version {old or 'unknown'}, and has {new or 'none'} now."
    if (now.cpu, now.threads) != (then.cpu, then.threads):
        yield (
            f"The machine was {then.cpu} with {counted(then.threads, 'thread')}, and is "
            f"{now.cpu} with {now.threads} now."
        )
    if fresh.code_version != stored.code_version:
        if fresh.known.target:
            yield f"etlbench's code of {fresh.known.base.label} has changed."
        else:
            plugin = fresh.variant_of or fresh.method
            yield f"The code of the plug-in {plugin} has changed, or a package that it imports."
    if fresh.data.checksum != stored.data.checksum:
        old, new = (f"{data.checksum[:12]} ({data.edition})" for data in (stored.data, fresh.data))
        yield f"The data of {fresh.data.name} had the checksum {old}, and has {new} now."
    settings = [
        record.params | {"seeds": record.seeds, "k-means starts": record.kmeans_starts}
        for record in (stored, fresh)
    ]
    if keys := [
        key for key in settings[0] | settings[1] if settings[0].get(key) != settings[1].get(key)
    ]:
        old, new = (
            ", ".join(f"{k}={wording.show_value(values.get(k))}" for k in keys)
            for values in settings
        )
        yield f"{fresh.label} on {fresh.data.name} had {old}, and has {new} now."
