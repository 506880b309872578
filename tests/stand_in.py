"""The stand-in is a web server on loopback that plays a script of replies."""

import contextlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

SERVICES = ("NOMINATIM", "IBGE", "INFODENGUE", "CNEFE", "FACES", "TRACTS", "NEIGHBOURHOODS")


class Reply(NamedTuple):
    """This is one scripted reply. A body that is not bytes is sent as JSON."""

    body: object = b""
    status: int = 200
    headers: tuple = ()
    missing_bytes: int = 0
    """How many more bytes the Content-Length promises than the body has."""
    delay: float = 0.0
    """The seconds before the reply begins."""
    seconds_per_byte: float = 0.0
    serves_ranges: bool = False
    cut_after: int | None = None
    """The bytes that are sent before the connection is closed."""


class Request(NamedTuple):
    """This is a request that the server received, with the values of its query or form."""

    path: str
    values: dict
    user_agent: str
    range: str | None = None


def _reply_to_range(reply, request_headers):
    """Return the range that the request asks for, as a server of static files would."""
    version = dict(reply.headers).get("ETag")
    is_same_version = request_headers.get("If-Range", version) == version
    if not (reply.serves_ranges and request_headers["Range"] and is_same_version):
        return reply
    size = len(reply.body)
    first, last = request_headers["Range"].removeprefix("bytes=").split("-")
    start = int(first) if first else max(size - int(last), 0)
    stop = min(int(last) + 1, size) if first and last else size
    if start >= size:
        return Reply(status=416)
    headers = (*reply.headers, ("Content-Range", f"bytes {start}-{stop - 1}/{size}"))
    return reply._replace(body=reply.body[start:stop], status=206, headers=headers)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        values = {key: value[0] for key, value in parse_qs(address.query or form).items()}
        request = Request(address.path, values, self.headers["User-Agent"], self.headers["Range"])
        self.server.requests.append(request)
        scripts = (each for part, each in self.server.scripts.items() if part in address.path)
        script = next(scripts, [Reply(status=404)])
        scripted = script.pop(0) if len(script) > 1 else script[0]
        reply = _reply_to_range(scripted, self.headers)
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        time.sleep(reply.delay)
        with contextlib.suppress(ConnectionError):
            self.send_response(reply.status)
            for header in [*reply.headers, ("Content-Length", len(body) + reply.missing_bytes)]:
                self.send_header(*header)
            self.end_headers()
            body = body[: reply.cut_after]
            size = 1 if reply.seconds_per_byte else len(body) + 1
            for start in range(0, len(body), size):
                self.wfile.write(body[start : start + size])
                time.sleep(reply.seconds_per_byte)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class StandIn(ThreadingHTTPServer):
    """The server keeps its ``requests``, and answers 404 on a path that has no script."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.scripts = {}
        self.requests = []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def on(self, part_of_path, *replies):
        """Answer with each reply in turn, and then with the last for ever."""
        self.scripts[part_of_path] = list(replies)

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)
