"""This module serves the page, on loopback alone and at an address with a secret in it."""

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
_CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'unsafe-inline'; img-src data:"
)


def _count_from_form(name: str) -> int | None:
    """Return the whole number in one of the form's fields, or None if it is blank."""
    text = flask.request.form.get(name, "").strip()
    if not text:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 6):
        raise InputError(Message("server.crews_not_whole"))
    return int(text)


def _start_from_form(job: Job, lang: str) -> None:
    """Start the job on the example, or on the form's files, town and crews."""
    request = flask.request
    if "example" in request.form:
        job.start_example(lang)
        return
    cases = [upload for upload in request.files.getlist("cases") if upload]
    crews = _count_from_form("crews")
    agents = _count_from_form("agents")
    town = request.form.get("town", "").strip()
    register = request.files.get("register") or None
    job.start(town, cases, register, lang=lang, crews=crews, agents=agents)


class _Views:
    """These answer the page's requests. They run one job at a time."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._lock = threading.Lock()
        self._job: Job | None = None

    def _translate(self, text: str) -> str:
        """Return a message in the page's language, without the uploads' folder."""
        text = translated(text, self._language.code)
        return self._job.without_folder(text) if self._job else text

    def page(self) -> flask.Response:
        """Return the page itself."""
        html = rendered("app.html", self._language, megabytes=MOST_MEGABYTES)
        return flask.Response(html, headers={"Content-Security-Policy": _CONTENT_POLICY})

    def script(self) -> flask.Response:
        """Return the page's script."""
        code = (resources.files(__package__) / "app.js").read_bytes()
        return flask.Response(code, mimetype="text/javascript")

    def start(self) -> Any:
        """Start a job and return its state, unless one is running already."""
        with self._lock:
            if self._job and self._job.is_running:
                return {"error": self._translate(Message("server.already_running"))}, 409
            job = Job()
            self._job = job
        try:
            _start_from_form(job, self._language.code)
        except InputError as error:
            job.error = str(error)
        except RequestEntityTooLarge:
            job.error = self._language("app.too_large", megabytes=MOST_MEGABYTES)
        except OSError as error:
            job.error = Message("server.cannot_save_files", reason=reason_of(error))
        except BaseException:
            job.end()
            raise
        else:
            return self.state()
        job.end()
        return self.state(), 400

    def state(self) -> dict[str, object]:
        """Return how far the job has got, and what it has to show."""
        job = self._job
        if not job:
            return {}
        is_running = job.is_running  # first, so that all that follows is complete if it is false
        return {
            "running": is_running,
            "doing": self._translate(job.doing),
            "share": job.share,
            "error": "" if is_running else self._translate(job.error),
            "readings": list(map(self._translate, job.readings)),
            "warnings": list(map(self._translate, job.warnings)),
            "folder": job.folder and str(job.folder),
            "pages": [name for name in PAGES if job.folder and (job.folder / name).exists()],
        }

    def result(self, name: str) -> flask.Response:
        """Return one of the `PAGES` that the job wrote."""
        if name not in PAGES or not (self._job and self._job.folder):
            flask.abort(404)
        return flask.send_from_directory(self._job.folder, name)


def _is_from_own_page(token: str, port: int) -> bool:
    """Say whether the request names this server, comes from no other site, and has the secret.

    So another site can neither send a request here, nor pass for this one by its name.
    """
    headers = flask.request.headers
    own_hosts = [f"{name}:{port}" for name in _HOSTS]
    if port == 80:  # browsers leave it out
        own_hosts += _HOSTS
    host = headers.get("Host")
    if host not in own_hosts:
        return False
    own_origin = f"http://{host}"
    if headers.get("Origin", own_origin) != own_origin:
        return False
    if headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
        return False
    given_token = flask.request.path.split("/")[1]
    return secrets.compare_digest(given_token.encode(), token.encode())


def _application(token: str, port: int, language: Language) -> flask.Flask:
    """Return the page's application, with every route under the secret ``token``."""
    application = flask.Flask(__name__, static_folder=None)
    application.config["MAX_CONTENT_LENGTH"] = MOST_MEGABYTES * 10**6
    views = _Views(language)

    @application.before_request
    def refuse_strangers() -> None:
        if not _is_from_own_page(token, port):
            flask.abort(flask.Response(language("app.refused"), 403, mimetype="text/plain"))

    @application.after_request
    def add_safety_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    application.add_url_rule(f"/{token}/", view_func=views.page)
    application.add_url_rule(f"/{token}/app.js", view_func=views.script)
    application.add_url_rule(f"/{token}/week", view_func=views.start, methods=["POST"])
    application.add_url_rule(f"/{token}/week", view_func=views.state)
    application.add_url_rule(f"/{token}/results/<name>", view_func=views.result)
    return application


def listening(port: int, lang: str) -> tuple[Any, str]:
    """Return a server that is ready to `run`, and its page's address. Port 0 is any free one."""
    try:
        listener = socket.create_server((_HOSTS[0], port))
    except OSError as error:
        raise InputError(Message("server.port_unavailable", port=port)) from error
    token = secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    server = create_server(
        _application(token, port, Language(lang)),
        sockets=[listener],
        max_request_body_size=(MOST_MEGABYTES + 1) * 10**6,
    )
    return server, f"http://{_HOSTS[0]}:{port}/{token}/"
