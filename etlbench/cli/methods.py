"""The command `etlbench methods`, which lists the methods and their parameters."""

import click

from etlbench.cli import options


@click.command(short_help="List the methods, with their parameters and costs.")
@click.argument("names", nargs=-1, metavar="[NAME...]")
@options.as_json
def methods(names: tuple[str, ...], as_json: bool) -> None:
    """List the built-in methods and the installed plug-ins, or only those named.

    \b
    Examples:
      etlbench methods
      etlbench methods gmc my_module:MyMethod
    """
    from etlbench.fitting.adapters import adapter_for
    from etlbench.methods.registry import find_method, installed_methods
    from etlbench.report.render.terminal import as_text
    from etlbench.report.tables.method import describe, method_table

    named = [find_method(name) for name in names]
    for method in named:
        _ = adapter_for(method).estimator_class  # fails if a named method cannot be loaded
    described = [describe(method) for method in named or installed_methods()]
    if as_json:
        options.print_json(described)
    else:
        click.echo(as_text(method_table(described)))
