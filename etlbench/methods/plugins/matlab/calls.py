"""Calls of a .m file, one for each seed, all in one process of Octave or MATLAB."""

import os
import re
import shutil
import warnings
from collections.abc import Generator
from pathlib import Path
from subprocess import Popen
from time import sleep
from typing import Any

from etlbench.errors import InputError, MethodError, some_of
from etlbench.methods.plugins.matlab.files import Declarations, SearchPath, is_code
from etlbench.methods.plugins.matlab.program import (
    DRIVER,
    FOLDER_VARIABLE,
    OCTAVE_FOLDER,
    Output,
    find_program,
)
from etlbench.methods.plugins.matlab.transfer import read_reply, write_request
from etlbench.runtime.iterations import stop_if_cancelled
from etlbench.runtime.threads import thread_count
from etlbench.runtime.workspace import Workspace
from etlbench.views import Views

POLL_SECONDS = 0.01


def call(
    file: Path,
    declared: Declarations,
    views: Views,
    n_clusters: int,
    params: dict[str, Any],
    seeds: range,
) -> Generator[dict[str, Any], None, None]:
    """Run the function in a .m file for each seed, and yield a dictionary for each call.

    The dictionary has the function's result under "values", and details such as the time taken.
    `declared` has the options from the file's `% etlbench.KEY` comments. A function that is not
    random is called only once. An error in the function raises a MethodError.
    """
    program, path, threads = find_program(), SearchPath(file), thread_count()
    _check_path(path, params if declared.defaults is None else {})
    with Workspace() as workspace:
        shutil.copy(DRIVER, workspace.folder)
        write_request(
            workspace.folder,
            views,
            name=file.stem,
            folders=path.folders,
            octave_folder=OCTAVE_FOLDER,
            k=n_clusters,
            params=params,
            has_params=bool(params),
            seeds=[*seeds],
            is_random=declared.is_random,
            threads=threads,
        )
        limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
        environment = {FOLDER_VARIABLE: str(workspace.folder)}
        process = workspace.start(program.command, **limits, **environment)
        assert process.stdout
        output = Output(process.stdout, declared.verbose)
        for number in range(1, len(seeds) + 1):
            reply = _wait_for_reply(workspace.folder, number, process)
            if "error" in reply:
                output.join(timeout=1)
                raise _failure(file, path, reply, output)
            _check_added_folders(file, path, reply)
            yield reply
            if not reply["is_random"]:
                break
        output.join(timeout=1)
    if output.compared_complex_numbers:
        warnings.warn(
            f"{file.name} compared complex numbers. Octave orders them by modulus and MATLAB by "
            "their real part, so its result may be wrong. Take the real part where they arise.",
            stacklevel=2,
        )


def _check_path(path: SearchPath, undeclared: dict[str, Any]) -> None:
    """Refuse folder names that MATLAB cannot use, and warn of likely mistakes.

    One warning is for different files of the same name. The other is for a parameter that no file
    mentions. `undeclared` has the given parameters, or is empty if the .m file declares its own.
    """
    if unfit := [folder for folder in path.folders if os.pathsep in str(folder)]:
        raise InputError(
            f"MATLAB's path cannot hold {unfit[0]}, because the folder's path contains "
            f"'{os.pathsep}'. Rename it."
        )
    if clashes := path.clashes():
        warnings.warn(
            f"Different files are named {clashes} in the folders under {path.root}, and only the "
            "first of each is used. Give each package a folder and a wrapper of its own.",
            stacklevel=2,
        )
    for key in (key for key in undeclared if not path.mentions(key)):
        message = f"No file in {path.root} mentions the parameter '{key}'. Check its spelling."
        warnings.warn(message, stacklevel=2)


def _wait_for_reply(folder: Path, number: int, process: Popen[bytes]) -> dict[str, Any]:
    """Wait until MATLAB has written the result of call `number` into `folder`, and return it.

    If the MATLAB `process` ends first, return a dictionary that has only the key "error".
    """
    while True:
        status = process.poll()
        if (folder / f"done-{number}").exists():
            return read_reply(folder, number)
        if status is not None:
            return {
                "error": f"its process ended with status {status} and no result. Look for `exit` "
                "or `quit` in it, a compiled file that crashes, or a lack of memory."
            }
        stop_if_cancelled()
        sleep(POLL_SECONDS)


def _failure(
    file: Path, search_path: SearchPath, reply: dict[str, Any], output: Output
) -> MethodError:
    """Return the MethodError to raise when MATLAB's `reply` says that the .m `file` failed.

    The message starts with the innermost line of the method's own code in the stack trace.
    """
    frames = [line.rsplit("\t", 2) for line in reply.get("stack", "").splitlines()]
    frames = [(Path(path), line, name) for path, line, name in frames if path]
    frames = [frame for frame in frames if frame[0].name != DRIVER.name]
    locations = [
        f"{path.name}, line {line}" for path, line, _ in frames if file.parent in path.parents
    ]
    traceback = [f'  File "{path}", line {line}, in {name}\n' for path, line, name in frames[::-1]]
    message = " ".join(reply["error"].split())
    if "statistics package" in message:
        message += " Install it: `sudo apt-get install octave-statistics`."
    if reply.get("identifier") == "Octave:undefined-function":
        names = re.findall(r"\w+", message)
        for protected in (path for path in search_path.code if path.suffix == ".p"):
            if protected.stem in names:
                message += (
                    f". {protected.name} is protected code, which only MATLAB can run. Use MATLAB, "
                    "or ask its authors for the .m file."
                )
    return MethodError(
        f"{[*locations, file.name][0]}: {message}", "".join(traceback) + output.last_lines()
    )


def _check_added_folders(file: Path, path: SearchPath, reply: dict[str, Any]) -> None:
    """Warn if a MATLAB method added code folders to its path that etlbench does not watch.

    Edits in such folders do not change the method's version hash, so old results would be reused.
    """
    added = (Path(folder).resolve() for folder in reply["path"].splitlines())
    covered = {code.resolve().parent for code in path.code}
    unhashed = [
        str(folder)
        for folder in added
        if folder not in covered and any(is_code(entry.name) for entry in folder.glob("*"))
    ]
    if unhashed:
        warnings.warn(
            f"{file.name} adds {some_of(unhashed, 2)} to its path. Edits there do not outdate its "
            f"stored runs: move or link that code into {path.root}, or use --force.",
            stacklevel=2,
        )
