"""Pages from templates. Everything in them is escaped."""

from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader

from etlbench.report.render.table import code_spans


def render(package: str, template: str, **content: Any) -> str:
    """`template` is among the templates of `package`, and may extend those beside this file."""
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__)]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["code_spans"] = code_spans
    page = templates.get_template(template).render(**content)
    return page.encode(errors="backslashreplace").decode()  # a file's name may be no Unicode
