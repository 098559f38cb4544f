"""Rendering HTML pages from Jinja templates, with every inserted value escaped."""

from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader

from etlbench.report.render.table import code_spans


def render(package: str, template: str, **content: Any) -> str:
    """Fill a Jinja template with the values in `content`, and return the HTML.

    `template` names a file in the folder `templates` of `package`. It may extend the shared
    templates beside this module.
    """
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__)]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["code_spans"] = code_spans
    page = templates.get_template(template).render(**content)
    return page.encode(errors="backslashreplace").decode()  # a file name may be invalid UTF-8
