"""Downloading an edition: whole and verified, or not at all."""

import logging
import os
from pathlib import Path

from etlbench.atomic import replacing
from etlbench.datasets.catalogue.entries import Edition

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 30


class DownloadError(Exception):
    """Its text is the reason alone."""


def address(edition: Edition) -> str:
    mirror = os.environ.get("ETLBENCH_MIRROR")
    return f"{mirror.rstrip('/')}/{edition.file}" if mirror else str(edition.url)


def download(edition: Edition, folder: Path) -> Path:
    if os.environ.get("ETLBENCH_OFFLINE", "0").lower() not in ("", "0", "false"):
        raise DownloadError("ETLBENCH_OFFLINE forbids downloads")
    import pooch

    log.info("Downloading %s", address(edition))
    target = folder / edition.file
    fetch = pooch.HTTPDownloader(progressbar=True, chunk_size=2**16, timeout=TIMEOUT_SECONDS)
    try:
        with replacing(target) as temporary:
            fetch(address(edition), str(temporary), None)
            if not edition.matches(temporary):
                raise DownloadError("what arrived has the wrong checksum")
    except OSError as error:  # which the HTTP library's errors are too
        raise DownloadError(_reason(error)) from error
    return target


def _reason(error: OSError) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if "timed out" in str(error):
        return f"no answer for {TIMEOUT_SECONDS} s"
    return error.strerror or "the connection failed"
