"""The whole experimental section, from records alone."""

import base64
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from etlbench.atomic import write_text
from etlbench.experiment.records.record import Record
from etlbench.report import figures, formats, paper_tables
from etlbench.report.audit_table import audit_table, audited_methods
from etlbench.report.html import render
from etlbench.report.latex import as_latex
from etlbench.report.picture import Picture
from etlbench.report.published import published_for
from etlbench.report.run_table import run_table
from etlbench.report.selection import Study, studies
from etlbench.report.sweep_table import sweep_table
from etlbench.report.table import Table


@dataclass
class Section:
    title: str
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    #: Whether the page shows its tables only on a click.
    folded: bool = False


def write_report(records: Sequence[Record], folder: Path, wanted: Collection[str]) -> list[Path]:
    """Write the wanted formats, and return the files to open first. The figures go with html."""
    sections = _sections(studies(records), "html" in wanted)
    tables = [table for section in sections for table in section.tables]
    texts = {}
    if "md" in wanted:
        texts["tables.md"] = "\n".join(map(formats.as_markdown, tables))
    if "tex" in wanted:
        texts["tables.tex"] = as_latex(tables)
    if "csv" in wanted:
        texts["records.csv"] = _long_table(records)
        for table in tables:
            write_text(folder / "csv" / f"{table.name}.csv", formats.as_csv(table))
    if "html" in wanted:
        images = {
            picture.name: base64.b64encode(picture.save(folder / "figures").read_bytes()).decode()
            for section in sections
            for picture in section.pictures
        }
        texts["index.html"] = render(
            "report.html.j2", sections=sections, images=images, count=len(records)
        )
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in texts]


def _sections(found: list[Study], draw: bool) -> list[Section]:
    arranged = paper_tables.arrange(found)
    columns = [column for pair in arranged for column in pair]
    results = [
        paper_tables.result_table(pair)
        for pair in arranged
        if len(pair) > 1 or pair[0].results or not pair[0].study
    ]
    comparisons = [
        run_table(study.stem("comparison"), f"{study.title} beside the paper", main)
        for study in found
        if any(map(published_for, main := list(study.main().values())))
    ]
    sweeps = [sweep for study in found for sweep in study.sweeps()]
    audits = [(study, methods) for study in found if (methods := audited_methods(study))]
    sections = [
        Section("Data sets", [paper_tables.dataset_table(columns)]),
        Section("Results", results),
        Section("Timing", [paper_tables.timing_table(columns)]),
        Section("Comparison with the paper", comparisons),
        Section(
            "Sample order",
            [audit_table(*audit) for audit in audits],
            [figures.audit_picture(*audit) for audit in audits if draw],
        ),
        Section(
            "Sensitivity",
            [sweep_table(sweep) for sweep in sweeps],
            [figures.sweep_picture(sweep) for sweep in sweeps if draw],
            folded=True,
        ),
        *(_picture_sections(found) if draw else []),
        Section(
            "Provenance",
            [paper_tables.provenance_table(found), paper_tables.parameter_table(columns)],
        ),
    ]
    for section in sections:
        section.tables = [table for table in section.tables if table.rows]
    return [section for section in sections if section.tables or section.pictures]


def _picture_sections(found: list[Study]) -> list[Section]:
    def runs(study: Study, *methods: str) -> list[Record]:
        return [record for method, record in study.main().items() if method in methods]

    traces = [(study, r) for study in found for r in runs(study, "etlmsc") if r.error_bounds]
    confusions = [
        figures.confusion_picture(study, shown)
        for study in found
        if (shown := [r for r in runs(study, "ltmsc", "tsvd-msc", "etlmsc") if r.confusion])
    ]
    transitions = [
        figures.transition_picture(study, shown)
        for study in found
        if (shown := [r for r in runs(study, "rmsc", "etlmsc") if r.heat_map])
    ]
    return [
        Section("Convergence", pictures=[figures.convergence_picture(traces)] if traces else []),
        Section("Confusion matrices", pictures=confusions),
        Section("Transition matrices", pictures=transitions),
    ]


def _long_table(records: Sequence[Record]) -> str:
    """A row for every record and a column for every parameter, for analyses of one's own."""
    rows = [
        record.row()
        | {"id": record.id, "uses": " ".join(record.uses)}
        | {f"params.{key}": value for key, value in record.params.items()}
        for record in records
    ]
    frame = pd.DataFrame(rows, dtype=object).drop(columns="params")
    return formats.csv_text([list(frame), *frame.where(frame.notna(), "").to_numpy().tolist()])
