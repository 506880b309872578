"""Requests that end: time-outs, a few visible retries, no redirects, no partial replies."""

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
    403: Message("downloads.blocked_address_proxy"),
    404: Message("downloads.no_such_service_address"),
    406: Message("downloads.refuses_program_requests"),
}
_BUSY = {429, 500, 502, 503, 504}

_log = logging.getLogger(__name__)
Result = TypeVar("Result")


class RetryableError(Exception):
    """A failure that may pass."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


def _seconds(variable: str, default: float) -> float:
    try:
        seconds = float(os.environ.get(variable) or default)
    except ValueError:
        seconds = -1
    if not 0 < seconds < 1e6:
        raise InputError(Message("downloads.must_positive_number_seconds", variable=variable))
    return seconds


@dataclass(frozen=True)
class Service:
    """A web service whose address is in ``GEO_DENGUE_<NAME>_URL``."""

    name: str
    default_url: str

    @property
    def variable(self) -> str:
        return f"GEO_DENGUE_{self.name.upper()}_URL"

    @property
    def url(self) -> str:
        return os.environ.get(self.variable) or self.default_url

    @property
    def timeouts(self) -> tuple[float, float]:
        """Seconds to connect, and to receive the whole reply."""
        whole = _seconds("GEO_DENGUE_TIMEOUT", 200.0)
        return min(_CONNECT_SECONDS, whole), whole

    @property
    def request_options(self) -> dict[str, Any]:
        """Options for ``requests`` that turn anything but a whole JSON reply into an error."""
        deadline = time.monotonic() + self.timeouts[1]
        return {
            "allow_redirects": False,
            "stream": True,
            "hooks": {"response": lambda response, **_: self._receive(response, deadline)},
        }

    def fetch(self, attempt: Callable[[], Result], *, offline: bool) -> Result:
        """The result of ``attempt``, which is repeated if the server is busy or breaks off."""
        if offline or os.environ.get("GEO_DENGUE_OFFLINE", "").lower() not in {"", "0", "false"}:
            raise DownloadError(Message("downloads.downloads_switched_off_offline"))
        for number in range(1, ATTEMPTS + 1):
            try:
                return attempt()
            except RetryableError as error:
                failure = error
            except requests.ReadTimeout:
                failure = RetryableError(Message("downloads.did_not_answer_time"))
            except requests.exceptions.SSLError as error:
                remedy = Message("downloads.check_clock")
                raise self.failure(
                    Message("downloads.failed_tls_certificate_check"), remedy
                ) from error
            except requests.RequestException as error:
                if not any(isinstance(a, urllib3.exceptions.ProtocolError) for a in error.args):
                    raise self.failure(
                        Message("downloads.could_not_reached"),
                        Message("downloads.check_connection"),
                    ) from error
                failure = RetryableError(Message("downloads.closed_connection"))
            if number < ATTEMPTS:
                if failure.pause > _LONGEST_PAUSE:
                    raise self.failure(
                        Message("downloads.asks_rest", failure=failure, pause=failure.pause)
                    )
                pause = max(failure.pause, number * _seconds("GEO_DENGUE_RETRY_PAUSE", _PAUSE))
                _log.warning(
                    Message("downloads.trying_again", url=self.url, failure=failure, pause=pause)
                )
                time.sleep(pause)
        raise self.failure(Message("downloads.attempts", failure=failure, attempts=ATTEMPTS))

    def json(self, path: str = "", *, form: dict[str, str] | None = None) -> Any:
        """One attempt: GET, or POST if there is a ``form``."""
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
        """One attempt at something that is not JSON."""
        deadline = time.monotonic() + 10 * self.timeouts[1]
        response = requests.get(self.address(path), stream=True, **self.file_options())
        return self._body(response, deadline)

    @property
    def _rest(self) -> float:
        """Seconds after a 429. They can be shortened only for a server on this machine."""
        pause = _seconds("GEO_DENGUE_RETRY_PAUSE", _PAUSE)
        is_own = urlsplit(self.url).hostname in {"localhost", "127.0.0.1", "::1"}
        return _PAUSES_AFTER_429 * (pause if is_own else max(pause, _PAUSE))

    def failure(self, cause: str, remedy: str = Message("downloads.try_later")) -> DownloadError:
        return DownloadError(
            Message(
                "downloads.set_another",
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
        if status in _BUSY:
            wait = response.headers.get("Retry-After", "")
            pause = max(float(wait) if wait.isdigit() else 0, self._rest * (status == 429))
            raise RetryableError(Message("downloads.answered", status=status), pause)
        if response.is_redirect:
            raise self.failure(
                Message("downloads.redirects", location=response.headers["Location"]),
                Message("downloads.check_address"),
            )
        is_the_range_asked = status == 206 and "Range" in response.request.headers
        if status != 200 and not is_the_range_asked:
            raise self.failure(
                Message("downloads.answered", status=status),
                _REFUSALS.get(status, Message("downloads.try_later")),
            )

    def chunks(self, response: requests.Response, most_bytes: int) -> Iterator[bytes]:
        """Yield a reply's body as it arrives."""
        received = 0
        try:
            while chunk := response.raw.read1(1 << 20, decode_content=True):
                received += len(chunk)
                if received > most_bytes:
                    raise self.failure(
                        Message("downloads.sent_more_than_mb", megabytes=most_bytes // 10**6)
                    )
                yield chunk
        except urllib3.exceptions.HTTPError as error:
            raise RetryableError(Message("downloads.broke_off_reply")) from error

    def _body(self, response: requests.Response, deadline: float) -> bytes:
        body = bytearray()
        with response:
            self.require_success(response)
            for chunk in self.chunks(response, MAX_REPLY_BYTES):
                body += chunk
                if time.monotonic() > deadline:
                    raise RetryableError(Message("downloads.did_not_finish_reply"))
        return bytes(body)

    def _receive(self, response: requests.Response, deadline: float) -> None:
        body = self._body(response, deadline)
        try:
            json.loads(body)
        except ValueError as error:
            is_page = body.lstrip().startswith(b"<")
            cause = (
                Message("downloads.sent_web_page_instead")
                if is_page
                else Message("downloads.sent_incomplete_data")
            )
            raise RetryableError(cause) from error
        response._content = body
