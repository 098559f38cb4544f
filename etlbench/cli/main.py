"""The `etlbench` command. The commands import the heavy libraries only when they run."""

import atexit
import gc
import logging
import os
import shlex
import sys
from functools import partial
from typing import Any

import click

from etlbench import __version__
from etlbench.cli.audit import audit
from etlbench.cli.check import check
from etlbench.cli.cluster import cluster
from etlbench.cli.compare import compare
from etlbench.cli.data import data
from etlbench.cli.features import features
from etlbench.cli.methods import methods
from etlbench.cli.options import COMMAND_LINE
from etlbench.cli.report import report
from etlbench.cli.reproduce import reproduce
from etlbench.cli.run import run
from etlbench.cli.sweep import sweep
from etlbench.errors import InputError
from etlbench.methods.plugins import imports
from etlbench.runtime.bars import showing_progress


class _BadInput(click.ClickException):
    """An error that click prints as a message before it exits with status 2."""

    exit_code = 2


def _tune_this_process() -> None:
    """Speed up this process by adjusting OpenBLAS's idle threads and the garbage collector.

    Each adjustment saves about a tenth of the time of a short command.
    """
    # OpenBLAS's idle threads spin for a tenth of a second, on the cores that our own threads need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")
    # The libraries make a million objects, which Python would search for cycles again and again.
    gc.set_threshold(100_000)
    atexit.register(_skip_last_collection)


def _skip_last_collection() -> None:
    """Skip the garbage collection at exit, unless a plug-in may need it to close open files."""
    if not imports.has_loaded_plugins():
        gc.freeze()


class _Commands(click.Group):
    """The group of all commands. It turns errors that a user can fix into short messages."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        """Run the command line, after tuning the process and starting any early compilation."""
        _tune_this_process()
        if sys.argv[1:2] in (["run"], ["check"], ["reproduce"]):  # they run the default methods
            from etlbench.numerics.solvers.precompile import start_precompiling

            start_precompiling()
        return super().__call__(*arguments, **options)

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        """Remember the command line as it was typed, and then parse it."""
        context.meta[COMMAND_LINE] = shlex.join(["etlbench", *args])
        return super().parse_args(context, args)

    def invoke(self, context: click.Context) -> Any:
        """Run the command, and turn bad input, Ctrl-C and file errors into short messages."""
        try:
            return super().invoke(context)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except KeyboardInterrupt:
            click.echo("\nInterrupted. Finished work is kept; the same command resumes.", err=True)
            context.exit(130)
        except BrokenPipeError:
            raise  # click ends quietly, as `| head` expects
        except OSError as error:
            raise click.ClickException(
                f"{error.filename or 'input or output failed'}: {error.strerror or error}. "
                "Finished runs are kept; make room or choose another --out, and run it again."
            ) from None


class _ToStandardError(logging.Handler):
    """A log handler that prints to standard error without breaking a progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        """Print the message, starting with "Warning: " or "Error: " where that applies."""
        from tqdm import tqdm

        prefix = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}.get(record.levelno, "")
        tqdm.write(prefix + record.getMessage(), file=sys.stderr)  # keeps clear of a progress bar
        sys.stderr.flush()


@click.group(
    cls=_Commands,
    commands=[
        reproduce,
        run,
        sweep,
        audit,
        compare,
        report,
        check,
        cluster,
        features,
        data,
        methods,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="etlbench")
@click.pass_context
def main(context: click.Context) -> None:
    """Benchmark multi-view clustering methods, and cluster multi-view data of your own.

    etlbench reproduces the paper "Essential Tensor Learning for Multi-view Spectral Clustering".

    \b
    Example:
      etlbench run uci-digits --method etlmsc
    """
    context.call_on_close(imports.leave)
    log = logging.getLogger("etlbench")
    context.with_resource(showing_progress("command"))
    context.call_on_close(partial(log.removeHandler, handler := _ToStandardError()))
    log.addHandler(handler)
    log.setLevel(logging.INFO)


def _allow_any_letter(stream: Any) -> None:
    """Configure an output stream so that printing any Unicode character succeeds.

    Tables contain ± and χ. The encoding that Windows uses for a file or a pipe may lack these
    characters.
    """
    if hasattr(stream, "reconfigure"):
        keeps_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding=None if keeps_encoding else "utf-8", errors="backslashreplace")


_allow_any_letter(sys.stdout)
_allow_any_letter(sys.stderr)
