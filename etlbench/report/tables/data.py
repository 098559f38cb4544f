"""The tables of the `data` commands."""

from itertools import groupby
from typing import Any

from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.notes import Caution
from etlbench.report.render.table import Row, Table, cells
from etlbench.report.wording import yes_or_no

SIZES = ["Samples", "Classes", "MB"]


def editions_table(editions: list[dict[str, Any]]) -> Table:
    """Return the table that lists each edition of the paper's data sets, and whether it is on disk.

    An edition is one file of features for a data set. `editions` has a dictionary for each edition
    that etlbench knows.
    """

    def row(e: dict[str, Any]) -> Row:
        """Return the table row for one data file, which the dictionary `e` describes."""
        flags = _on_disk(e), yes_or_no(e["papers"]), yes_or_no(e["opened"])
        return cells(e["dataset"], e["edition"], e["folder"] or e["file"], *flags, *_sizes(e))

    by_name = groupby(
        (e for e in editions if catalogue()[e["dataset"]].in_paper), lambda e: e["dataset"]
    )
    groups = [list(map(row, group)) for _, group in by_name]
    header = ["Data set", "Edition", "File", "On disk", "Paper's", "Opened", *SIZES]
    notes = [
        "Paper's: known to hold the paper's features. Opened: this project has seen the file.",
        "A run takes the first edition that is on disk, else the first that downloads.",
    ]
    if any(edition["modified"] for edition in editions):
        notes.append(
            "Differs: a file has that name, but other content. Give a copy of your own with "
            "`etlbench run NAME --file FILE`."
        )
    title = "The paper's data sets and their editions"
    return Table("editions", title, header, groups, notes, text_columns=6)


def _on_disk(edition: dict[str, Any]) -> str:
    """Return "yes" or "no" for whether the data file that `edition` describes is on disk.

    Return "differs" if the file is there but does not have the expected contents.
    """
    return "differs" if edition["modified"] else yes_or_no(edition["path"])


def _sizes(edition: dict[str, Any]) -> list[object]:
    """Return a data file's number of samples, number of classes, and size in megabytes."""
    megabytes = f"{edition['bytes'] / 1e6:.1f}" if edition["bytes"] else "-"
    return [edition["n_samples"], edition["n_classes"], megabytes]


def suite_table(editions: list[dict[str, Any]]) -> Table:
    """Return a table of the data sets that `compare suite` uses, followed by the large data sets.

    `editions` has a dictionary for each data file that etlbench knows.
    """

    def row(e: dict[str, Any]) -> Row:
        """Return the table row for one data set, which the dictionary `e` describes."""
        return cells(e["dataset"], catalogue()[e["dataset"]].kind, _on_disk(e), *_sizes(e))

    members = [row(e) for e in editions if e["suite"]]
    larger = [row(e) for e in editions if catalogue()[e["dataset"]].is_large]
    header = ["Data set", "Kind", "On disk", *SIZES]
    notes = [
        "`suite` stands for all data sets above the dividing line. With --json, each data set has "
        "a note that credits its makers."
    ]
    title = "The suite, and larger data sets"
    return Table("suite", title, header, [members, larger], notes, text_columns=3)


def summary_table(summary: dict[str, Any]) -> Table:
    """Return the table that describes one data set, with a row for each view.

    The notes give the classes, the number of duplicate samples, and any warnings in `summary`.
    """
    rows = [
        cells(
            view["variable"],
            "kernel" if summary["kernels"] else "sparse" if view["sparse"] else "dense",
            view["features"],
            view["duplicates"],
            view["absent"],
            yes_or_no(view["constant"]),
        )
        for view in summary["views"]
    ]
    notes = [f"Samples that repeat another in every view: {summary['duplicates']}."]
    if summary["n_classes"]:
        sizes = ", ".join(f"{name}: {size}" for name, size in summary["class_sizes"].items())
        order = "sorted by class" if summary["sorted_by_class"] else "not sorted by class"
        notes += [
            f"Labels from {summary['labels']}: {summary['n_classes']} classes, {order}.",
            f"Class sizes: {sizes}.",
        ]
    elif not summary["labels"]:
        notes.append("No labels: it can be clustered, but not scored.")
    views = f"{len(rows)} views" if len(rows) > 1 else "1 view"
    title = f"{summary['name']}: {summary['n_samples']} samples, {views}"
    header = ["Variable", "Kind", "Features", "Duplicates", "Absent", "Constant"]
    notes += [f"Warning: {n}" if isinstance(n, Caution) else n for n in summary["notes"]]
    return Table("summary", title, header, [rows], notes, text_columns=2)
