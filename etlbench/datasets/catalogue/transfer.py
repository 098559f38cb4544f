"""Downloading over HTTP, with retries, resuming of broken downloads, and clear error messages."""

import logging
import os
import re
from collections.abc import Callable
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from etlbench.errors import DownloadError
from etlbench.runtime.bars import progress_bar

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 30
RETRIES = 4
#: The first retry is immediate. The next retries wait 2, 4 and 8 times this long.
BACKOFF_SECONDS = 0.5
LONGEST_WAIT_SECONDS = 60


class _Retry(Retry):
    """urllib3's retry policy, with a more tolerant reading of the Retry-After header."""

    def parse_retry_after(self, retry_after: str) -> float:
        """Return the seconds to wait for a Retry-After header, at most LONGEST_WAIT_SECONDS.

        urllib3 itself refuses fractions, and would wait for as many hours as the server asks.
        """
        try:
            seconds = super().parse_retry_after(re.sub(r"^(\s*\d+)\.\d*\s*$", r"\1", retry_after))
        except InvalidHeader:
            seconds = 0
        return min(seconds + ("." in retry_after), LONGEST_WAIT_SECONDS)


class _BrokeOff(DownloadError):
    """The download stopped before the end of the file, and can be resumed."""


def transfer(url: str, path: Path, may_be_cut: Callable[[Path], bool], most_bytes: int = 0) -> bool:
    """Download `url` into the existing file `path`, continuing after the bytes that it holds.

    Return whether the file was put together from several responses. If the server states no length,
    `may_be_cut(path)` is asked whether the file may be incomplete. Raise DownloadError if the
    download fails, or if the file grows beyond `most_bytes` (0 means no limit).
    """
    retry = _Retry(
        RETRIES,
        connect=2,
        other=0,  # a certificate that is refused once is refused again
        status_forcelist=[408, 429, *range(500, 600)],
        backoff_factor=BACKOFF_SECONDS,
        raise_on_status=False,
    )
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        breaks, most = retry, path.stat().st_size
        while True:
            try:
                return _append(session, url, path, may_be_cut, most_bytes)
            except _BrokeOff as error:
                # An attempt that got further than all earlier attempts does not count as a retry.
                if path.stat().st_size > most:
                    most = path.stat().st_size
                elif not breaks.total:
                    raise
                else:
                    breaks = breaks.increment("GET", url)
                log.info("The download broke off (%s); going on.", error)
                breaks.sleep()


def _append(
    session: requests.Session,
    url: str,
    path: Path,
    may_be_cut: Callable[[Path], bool],
    most_bytes: int,
) -> bool:
    """Make one request for the bytes that the file `path` still lacks, and write them to `path`.

    Return true if the response was appended to earlier bytes, and false if it started the file
    anew. `may_be_cut(path)` says whether the file may be incomplete, and `most_bytes` limits its
    size (0 means no limit). Raise _BrokeOff if the response ends early.
    """
    have = path.stat().st_size
    # A range counts the bytes as they are sent, so they must not be compressed on the way.
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    try:
        response = session.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS)
    except requests.RequestException as error:
        raise DownloadError(_cause(error)) from error
    with response:
        goes_on = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if have and response.status_code in (206, 416) and not goes_on:
            path.write_bytes(b"")
            return _append(session, url, path, may_be_cut, most_bytes)
        if not response.ok:
            raise DownloadError(_refusal(response))
        have, coming = have * (response.status_code == 206), response.raw.length_remaining
        # A server may answer with only a part of the range that was asked for.
        whole = re.search(r"/(\d+)$", response.headers.get("Content-Range", ""))
        total = int(whole[1]) if whole and response.status_code == 206 else None
        is_stated = bool(total) or (
            response.status_code != 206 and (coming is not None or response.raw.chunked)
        )
        total = total or (have + coming if coming else None)
        bar = progress_bar(
            True, total=total, initial=have, unit="B", unit_scale=True, ncols=79, mininterval=1
        )
        with bar, path.open("ab" if have else "wb") as file:
            try:
                for chunk in response.iter_content(2**16):
                    bar.update(file.write(chunk))
                    if most_bytes and file.tell() > most_bytes:
                        file.truncate(0)  # so that no later command resumes this file
                        raise DownloadError(f"more arrived than the {most_bytes:,} bytes expected")
            except requests.RequestException as error:
                raise _BrokeOff(_cause(error)) from error
            file.flush()
            os.fsync(file.fileno())
    is_encoded = response.headers.get("Content-Encoding", "identity") != "identity"
    if (path.stat().st_size < (total or 0) and not is_encoded) or (
        not is_stated and may_be_cut(path)
    ):
        raise _BrokeOff(f"it ended after {path.stat().st_size:,} bytes")
    return have > 0


def _refusal(response: requests.Response) -> str:
    """Return a message for the user that explains an HTTP error response."""
    answer = f"the server answered {response.status_code} {response.reason or ''}".rstrip()
    try:
        body = next(response.iter_content(4096), b"")
    except requests.RequestException:
        body = b""
    if response.status_code == 407:
        return "the proxy wants a log-in (407); put it in HTTPS_PROXY"
    if re.search(rb"(?i)quota|bandwidth|budget", body) or response.status_code == 509:
        return f"{answer}: its download quota is used up"
    if response.status_code == 429 or re.search(rb"(?i)rate limit", body):
        return f"{answer}: its rate limit was reached, so try again later"
    return answer


def _cause(error: requests.RequestException) -> str:
    """Return a message for the user that gives the root cause of a failed request."""
    root: BaseException = error
    while deeper := getattr(root, "reason", None) or root.__cause__ or root.__context__:
        if not isinstance(deeper, BaseException):  # a TLS error's `reason` is a string
            break
        root = deeper
    detail = getattr(root, "strerror", None) or str(root)
    if isinstance(error, requests.exceptions.SSLError):
        return f"TLS failed ({detail}); REQUESTS_CA_BUNDLE can name your network's certificates"
    if isinstance(error, requests.exceptions.ProxyError):
        return f"the proxy failed ({detail}); check HTTPS_PROXY and HTTP_PROXY"
    if isinstance(error, requests.Timeout) or isinstance(root, TimeoutError):
        return f"no answer for {TIMEOUT_SECONDS} s"
    if isinstance(error, ValueError):  # the library's class for a bad address or header
        return f"the address or the server's answer is malformed ({detail})"
    return f"the connection failed ({detail})"
