"""Writing a file so that readers see all of it or none of it."""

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
    """Yield a temporary path whose content goes to `path` once the block has succeeded."""
    try:
        with _copied_to_stream(path) if is_stream(path) else _renamed_to(path) as temporary:
            yield temporary
    except OSError as error:
        if error.errno:
            error.filename = str(path)  # the temporary name would mean nothing to the user
        raise


def is_stream(path: Path) -> bool:
    """Whether it must be written to, not replaced: a pipe, a device, or our own output."""
    return path.exists() and (
        _own_output(path) is not None or not (path.is_file() or path.is_dir())
    )


def _own_output(path: Path) -> int | None:
    """The descriptor behind a name like /dev/stdout, which a shell may have sent to a file."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def _renamed_to(path: Path) -> Iterator[Path]:
    target = Path(os.path.realpath(path))  # so that a link stays one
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
    with TemporaryDirectory() as folder:
        yield (temporary := Path(folder, "content"))
        sys.stdout.flush()
        own = _own_output(path)
        with temporary.open("rb") as content, open(own or path, "wb", closefd=not own) as stream:
            shutil.copyfileobj(content, stream)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def check_writable(folder: Path) -> None:
    """To fail before the computing, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another place with --out."
        ) from None


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Sequence[Path]) -> None:
    for path in filter(Path.exists, outputs):
        if any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(
                f"{path} is one of the inputs, and would be overwritten. Choose another --out."
            )
