"""This module makes requests that always end, and that bring a whole reply or an error.

Each has a time-out and a few visible retries, and follows no redirect.
"""

import json
import logging
import os
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
import urllib3

from geo_dengue.base.version import __version__
from geo_dengue.language.errors import DownloadError, InputError
from geo_dengue.language.messages import Message

USER_AGENT = f"geo-dengue/{__version__} (dengue control research toolkit)"
ATTEMPTS = 3
MAX_REPLY_BYTES = 500_000_000
_CONNECT_SECONDS = 5.0
_LONGEST_PAUSE = 120.0
_PAUSE = 5.0
_PAUSES_AFTER_429 = 6  # Overpass's operators ask for 30 s, and block those who ask again sooner
_REFUSALS = {
    400: Message("downloads.request_not_understood"),
    403: Message("downloads.address_blocked"),
    404: Message("downloads.no_such_service"),
    406: Message("downloads.program_refused"),
}
_BUSY_STATUSES = {429, 500, 502, 503, 504}

_log = logging.getLogger(__name__)
Result = TypeVar("Result")


class RetryableError(Exception):
    """This failure may pass. ``pause`` is the least wait before trying again, in seconds."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


def _seconds_from_environment(variable: str, default: float) -> float:
    try:
        seconds = float(os.environ.get(variable) or default)
    except ValueError:
        seconds = -1
    if not 0 < seconds < 1e6:
        raise InputError(Message("downloads.bad_timeout", variable=variable))
    return seconds


@dataclass(frozen=True)
class Service:
    """This is a web service, whose address ``GEO_DENGUE_<NAME>_URL`` may override."""

    name: str
    default_url: str

    @property
    def variable(self) -> str:
        """Return the name of the environment variable that overrides the address."""
        return f"GEO_DENGUE_{self.name.upper()}_URL"

    @property
    def url(self) -> str:
        """Return the service's address."""
        return os.environ.get(self.variable) or self.default_url

    @property
    def timeouts(self) -> tuple[float, float]:
        """Return the seconds allowed to connect, and to receive the whole reply."""
        whole = _seconds_from_environment("GEO_DENGUE_TIMEOUT", 200.0)
        return min(_CONNECT_SECONDS, whole), whole

    @property
    def request_options(self) -> dict[str, Any]:
        """Return options for ``requests`` that make anything but a whole JSON reply an error."""
        deadline = time.monotonic() + self.timeouts[1]
        return {
            "allow_redirects": False,
            "stream": True,
            "hooks": {"response": lambda response, **_: self._receive_json(response, deadline)},
        }

    def fetch(self, attempt: Callable[[], Result], *, offline: bool) -> Result:
        """Return the result of ``attempt``, which is repeated if the server is busy or cuts off."""
        if offline or os.environ.get("GEO_DENGUE_OFFLINE", "").lower() not in {"", "0", "false"}:
            raise DownloadError(Message("downloads.offline"))
        for number in range(1, ATTEMPTS + 1):
            try:
                return attempt()
            except RetryableError as error:
                failure = error
            except requests.RequestException as error:
                failure = self._retryable_from(error)
            if number < ATTEMPTS:
                self._wait_after(failure, number)
        raise self.failure(Message("downloads.after_attempts", failure=failure, attempts=ATTEMPTS))

    def _retryable_from(self, error: requests.RequestException) -> RetryableError:
        """Return a failure of the connection that may pass. One that will not is raised."""
        if isinstance(error, requests.ReadTimeout):
            return RetryableError(Message("downloads.timed_out"))
        if isinstance(error, requests.exceptions.SSLError):
            cause = Message("downloads.bad_certificate")
            raise self.failure(cause, Message("downloads.check_clock")) from error
        if any(isinstance(inner, urllib3.exceptions.ProtocolError) for inner in error.args):
            return RetryableError(Message("downloads.closed_connection"))
        cause = Message("downloads.unreachable")
        raise self.failure(cause, Message("downloads.check_connection")) from error

    def _wait_after(self, failure: RetryableError, attempts_made: int) -> None:
        """Pause for longer after each attempt, or give up if the server asks for a long rest."""
        if failure.pause > _LONGEST_PAUSE:
            raise self.failure(
                Message("downloads.asks_for_rest", failure=failure, pause=failure.pause)
            )
        own_pause = attempts_made * _seconds_from_environment("GEO_DENGUE_RETRY_PAUSE", _PAUSE)
        pause = max(failure.pause, own_pause)
        _log.warning(Message("downloads.trying_again", url=self.url, failure=failure, pause=pause))
        time.sleep(pause)

    def json(self, path: str = "", *, form: dict[str, str] | None = None) -> Any:
        """Make one attempt to get a reply in JSON: by GET, or by POST if there is a ``form``."""
        response = requests.request(
            "POST" if form else "GET",
            self.address(path),
            data=form,
            headers={"User-Agent": USER_AGENT},
            timeout=self.timeouts,
            **self.request_options,
        )
        return json.loads(response.content)

    def address(self, path: str) -> str:
        """Return the whole URL of a path on this service."""
        return self.url.rstrip("/") + path

    def file_options(self, headers: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Return the options for ``requests`` by which a file, or a range of it, is asked for."""
        own = {"User-Agent": USER_AGENT, "Accept-Encoding": "identity"}
        return {
            "headers": own | dict(headers or {}),
            "timeout": self.timeouts,
            "allow_redirects": False,
        }

    def file(self, path: str) -> bytes:
        """Make one attempt to get a file that is not JSON."""
        deadline = time.monotonic() + 10 * self.timeouts[1]
        response = requests.get(self.address(path), stream=True, **self.file_options())
        return self._read_body(response, deadline)

    @property
    def _rest_after_429(self) -> float:
        """Return the seconds to wait. Only for a server on this machine can they be shortened."""
        pause = _seconds_from_environment("GEO_DENGUE_RETRY_PAUSE", _PAUSE)
        is_own = urlsplit(self.url).hostname in {"localhost", "127.0.0.1", "::1"}
        return _PAUSES_AFTER_429 * (pause if is_own else max(pause, _PAUSE))

    def failure(self, cause: str, remedy: str = Message("downloads.try_later")) -> DownloadError:
        """Return an error that names the service, the cause and the remedy."""
        return DownloadError(
            Message(
                "downloads.server_failed",
                name=self.name,
                url=self.url,
                cause=cause,
                remedy=remedy,
                variable=self.variable,
            )
        )

    def require_success(self, response: requests.Response) -> None:
        """Raise the error that a reply's status stands for, unless it brings what was asked."""
        status = response.status_code
        if status in _BUSY_STATUSES:
            retry_after = response.headers.get("Retry-After", "")
            asked = float(retry_after) if retry_after.isdigit() else 0
            rest = self._rest_after_429
            pause = max(asked, rest) if status == 429 else asked
            raise RetryableError(Message("downloads.answered_with_status", status=status), pause)
        if response.is_redirect:
            raise self.failure(
                Message("downloads.redirects", location=response.headers["Location"]),
                Message("downloads.check_address"),
            )
        is_the_range_asked = status == 206 and "Range" in response.request.headers
        if status != 200 and not is_the_range_asked:
            raise self.failure(
                Message("downloads.answered_with_status", status=status),
                _REFUSALS.get(status, Message("downloads.try_later")),
            )

    def chunks(self, response: requests.Response, most_bytes: int) -> Iterator[bytes]:
        """Yield a reply's body as it arrives."""
        received = 0
        try:
            while True:
                chunk = response.raw.read1(1 << 20, decode_content=True)
                if not chunk:
                    return
                received += len(chunk)
                if received > most_bytes:
                    raise self.failure(
                        Message("downloads.reply_too_large", megabytes=most_bytes // 10**6)
                    )
                yield chunk
        except urllib3.exceptions.HTTPError as error:
            raise RetryableError(Message("downloads.reply_broken_off")) from error

    def _read_body(self, response: requests.Response, deadline: float) -> bytes:
        """Return a successful reply's body, which must be whole by the monotonic ``deadline``."""
        body = bytearray()
        with response:
            self.require_success(response)
            for chunk in self.chunks(response, MAX_REPLY_BYTES):
                body += chunk
                if time.monotonic() > deadline:
                    raise RetryableError(Message("downloads.reply_too_slow"))
        return bytes(body)

    def _receive_json(self, response: requests.Response, deadline: float) -> None:
        """Read a streamed reply in place, and fail unless it is whole JSON."""
        body = self._read_body(response, deadline)
        try:
            json.loads(body)
        except ValueError as error:
            if body.lstrip().startswith(b"<"):
                raise RetryableError(Message("downloads.sent_web_page")) from error
            raise RetryableError(Message("downloads.sent_incomplete_data")) from error
        response._content = body
