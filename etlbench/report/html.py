"""Pages from templates. Everything in them is escaped."""

from typing import Any

from jinja2 import Environment, PackageLoader

from etlbench.report.table import code_spans


def render(template: str, **content: Any) -> str:
    templates = Environment(
        loader=PackageLoader("etlbench.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["code_spans"] = code_spans
    page = templates.get_template(template).render(**content)
    return page.encode(errors="backslashreplace").decode()  # a file's name may be no Unicode
