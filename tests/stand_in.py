"""A web server on loopback that plays a script of replies."""

import contextlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit


class Reply(NamedTuple):
    body: object = b""
    status: int = 200
    headers: tuple = ()
    missing_bytes: int = 0
    delay: float = 0.0
    seconds_per_byte: float = 0.0


class Request(NamedTuple):
    path: str
    values: dict
    user_agent: str


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        values = {key: value[0] for key, value in parse_qs(address.query or form).items()}
        self.server.requests.append(Request(address.path, values, self.headers["User-Agent"]))
        script = next(s for part, s in self.server.scripts.items() if part in address.path)
        reply = script.pop(0) if len(script) > 1 else script[0]
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        time.sleep(reply.delay)
        with contextlib.suppress(ConnectionError):
            self.send_response(reply.status)
            for header in [*reply.headers, ("Content-Length", len(body) + reply.missing_bytes)]:
                self.send_header(*header)
            self.end_headers()
            size = 1 if reply.seconds_per_byte else len(body) + 1
            for start in range(0, len(body), size):
                self.wfile.write(body[start : start + size])
                time.sleep(reply.seconds_per_byte)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class StandIn(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.scripts, self.requests = {}, []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def on(self, part_of_path, *replies):
        """Answer with each reply in turn, and then with the last for ever."""
        self.scripts[part_of_path] = list(replies)

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)
