"""The page's server. It listens on loopback, and answers only at an address with a secret in it."""

import secrets
import socket
import threading
from importlib import resources
from typing import Any

import flask
from waitress.server import create_server
from werkzeug.exceptions import RequestEntityTooLarge

from geo_dengue.app.job import Job
from geo_dengue.export.web.page import rendered
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, reason_of, translated
from geo_dengue.language.wording import Language

MOST_MEGABYTES = 500
PAGES = ("bulletin.html", "orders.html", "map.html")
"""All that is served of a week's folder. Nothing that locates a home is."""
_HOSTS = ("127.0.0.1", "localhost")
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_OWN_ALONE = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'unsafe-inline'; img-src data:"
)


def _count(name: str) -> int | None:
    text = flask.request.form.get(name, "").strip()
    if text and not (text.isascii() and text.isdigit() and len(text) < 6):
        raise InputError(Message("app_server.crews_their_agents_whole"))
    return int(text) if text else None


class _Office:
    """The requests of the one page, which runs one job at a time."""

    def __init__(self, language: Language) -> None:
        self._language, self._lock = language, threading.Lock()
        self._job: Job | None = None

    def _said(self, text: str) -> str:
        text = translated(text, self._language.code)
        return self._job.without_folder(text) if self._job else text

    def page(self) -> flask.Response:
        html = rendered("app.html", self._language, megabytes=MOST_MEGABYTES)
        return flask.Response(html, headers={"Content-Security-Policy": _OWN_ALONE})

    def script(self) -> flask.Response:
        code = (resources.files(__package__) / "app.js").read_bytes()
        return flask.Response(code, mimetype="text/javascript")

    def start(self) -> Any:
        request, lang = flask.request, self._language.code
        with self._lock:
            if self._job and self._job.is_running:
                return {"error": self._said(Message("app_server.week_being_worked_out"))}, 409
            self._job = job = Job()
        try:
            if "example" in request.form:
                job.start_example(lang)
            else:
                cases = [each for each in request.files.getlist("cases") if each]
                counts = {name: _count(name) for name in ("crews", "agents")}
                town, register = request.form.get("town", "").strip(), request.files.get("register")
                job.start(town, cases, register or None, lang=lang, **counts)
        except InputError as error:
            job.error = str(error)
        except RequestEntityTooLarge:
            job.error = self._language("app.too_large", megabytes=MOST_MEGABYTES)
        except OSError as error:
            job.error = Message("app_server.files_cannot_saved", reason=reason_of(error))
        except BaseException:
            job.end()
            raise
        else:
            return self.state()
        job.end()
        return self.state(), 400

    def state(self) -> dict[str, object]:
        if not (job := self._job):
            return {}
        return {
            "running": job.is_running,  # first, so that all that follows is complete if it is false
            "doing": self._said(job.doing),
            "share": job.share,
            "error": self._said(job.error),
            "readings": list(map(self._said, job.readings)),
            "warnings": list(map(self._said, job.warnings)),
            "folder": job.folder and str(job.folder),
            "pages": [name for name in PAGES if job.folder and (job.folder / name).exists()],
        }

    def result(self, name: str) -> flask.Response:
        if name not in PAGES or not (self._job and self._job.folder):
            flask.abort(404)
        return flask.send_from_directory(self._job.folder, name)


def _application(token: str, port: int, language: Language) -> flask.Flask:
    application, office = flask.Flask(__name__, static_folder=None), _Office(language)
    application.config["MAX_CONTENT_LENGTH"] = MOST_MEGABYTES * 10**6
    hosts = [f"{host}:{port}" for host in _HOSTS] + list(_HOSTS) * (port == 80)

    @application.before_request
    def admit() -> None:
        """Another site can neither send a request here, nor pass for this one by its name."""
        request = flask.request
        host, given = request.headers.get("Host"), request.path.split("/")[1]
        is_own = request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        is_own &= request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if not (
            host in hosts and is_own and secrets.compare_digest(given.encode(), token.encode())
        ):
            flask.abort(flask.Response(language("app.refused"), 403, mimetype="text/plain"))

    @application.after_request
    def guard(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    application.add_url_rule(f"/{token}/", view_func=office.page)
    application.add_url_rule(f"/{token}/app.js", view_func=office.script)
    application.add_url_rule(f"/{token}/week", view_func=office.start, methods=["POST"])
    application.add_url_rule(f"/{token}/week", view_func=office.state)
    application.add_url_rule(f"/{token}/results/<name>", view_func=office.result)
    return application


def listening(port: int, lang: str) -> tuple[Any, str]:
    """A server that is ready to `run`, and its page's address."""
    try:
        listener = socket.create_server((_HOSTS[0], port))
    except OSError as error:
        raise InputError(Message("app_server.port_cannot_used", port=port)) from error
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    server = create_server(
        _application(token, port, Language(lang)),
        sockets=[listener],
        max_request_body_size=(MOST_MEGABYTES + 1) * 10**6,
    )
    return server, f"http://{_HOSTS[0]}:{port}/{token}/"
