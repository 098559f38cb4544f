"""Writing a file atomically, so that a reader never sees a partly written file."""

import os
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from etlbench.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, and move its content to `path` if the block succeeds."""
    try:
        with _copied_to_stream(path) if is_stream(path) else _renamed_to(path) as temporary:
            yield temporary
    except OSError as error:
        if error.errno:
            error.filename = str(path)  # the temporary name would mean nothing to the user
        raise


def is_stream(path: Path) -> bool:
    """Return whether `path` is a pipe, a device, or this process's standard output or error.

    Such a path must be written to directly, and cannot be replaced with another file.
    """
    return path.exists() and (
        _output_descriptor(path) is not None or not (path.is_file() or path.is_dir())
    )


def _output_descriptor(path: Path) -> int | None:
    """Return 1 or 2 if `path` is this process's standard output or error, and else None.

    This recognises a name like /dev/stdout even if the shell has redirected the output to a file.
    """
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def _renamed_to(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and rename it to `path` if the block succeeds."""
    target = Path(os.path.realpath(path))  # replace a link's target, and keep the link
    temporary = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _copied_to_stream(path: Path) -> Iterator[Path]:
    """Yield a temporary path, and copy its content to the stream `path` if the block succeeds."""
    with TemporaryDirectory() as folder:
        yield (temporary := Path(folder, "content"))
        sys.stdout.flush()
        descriptor = _output_descriptor(path)
        with (
            temporary.open("rb") as content,
            open(descriptor or path, "wb", closefd=not descriptor) as stream,
        ):
            shutil.copyfileobj(content, stream)


def write_text(path: Path, text: str) -> None:
    """Write `text` to `path` atomically, in UTF-8 and with Unix line endings."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def check_writable(folder: Path) -> None:
    """Create `folder` if necessary, and raise InputError if no file can be written in it.

    Call this before a long computation, so that the user does not learn of the problem afterwards.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another place with --out."
        ) from None


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Sequence[Path]) -> None:
    """Raise InputError if one of the `outputs` is the same file as one of the `inputs`."""
    for path in filter(Path.exists, outputs):
        if any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(
                f"{path} is one of the inputs, and would be overwritten. Choose another --out."
            )
