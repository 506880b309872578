"""The page of `geo-dengue app`, on a real server and in a real browser."""

import http.client
import io
import os
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from click.testing import CliRunner
from werkzeug.datastructures import FileStorage

from geo_dengue import InputError
from geo_dengue.app.job import Job
from geo_dengue.cli import main
from geo_dengue.studies.week import example

PATIENT = "Zuleica Quaresma"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """Its address, its folder, and its process."""
    folder = tmp_path_factory.mktemp("Vigilância em Saúde")
    (folder / "tmp").mkdir()
    command = [sys.executable, "-m", "geo_dengue", "app", "--no-browser"]
    variables = os.environ | {"TMPDIR": str(folder / "tmp")}
    with subprocess.Popen(command, cwd=folder, env=variables, stdout=subprocess.PIPE) as process:
        yield process.stdout.readline().decode().split()[-1], folder, process
        process.terminate()
    assert process.returncode == 0


@pytest.fixture
def page(app, browser):
    context = browser.new_context()
    elsewhere = []
    context.on("request", lambda r: r.url.startswith(app[0]) or elsewhere.append(r.url))
    context.on("weberror", lambda error: elsewhere.append(error.error))
    page = context.new_page()
    page.goto(app[0])
    yield page
    context.close()
    assert not elsewhere


def status(address, path=None, method="GET", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=20)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request(method, path or parts.path, body, headers)
    return connection.getresponse().status


def test_a_dropped_list_becomes_a_bulletin_and_orders(app, page):
    register = example.register()
    register.to_csv("cadastro.csv", index=False)
    example.line_list(register).assign(NM_PACIENT=PATIENT).to_csv("dengue 2025.csv", index=False)
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "dengue 2025.csv"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, Path("dengue 2025.csv").read_text("utf-8"))
    page.set_input_files("[name=register]", "cadastro.csv")
    page.fill("[name=town]", "5206206")
    page.fill("[name=crews]", "3")
    page.click("#run")
    page.wait_for_selector("#doing:has-text('ndo ')")
    assert page.is_disabled("#run")
    assert status(app[0] + "week", method="POST", body="example=yes") == 409
    page.wait_for_selector("#done:visible, #error:visible", timeout=180_000)
    assert page.inner_text("#error") == ""
    assert "início dos sintomas vem de 'DT_SIN_PRI'" in page.inner_text("#readings")

    texts = [page.content()]
    for link in ("Abrir o boletim", "Abrir as ordens de serviço", "Abrir o mapa de risco"):
        with page.context.expect_page() as opened:
            page.click(f"text={link}")
        texts.append(opened.value.inner_text("body"))
    assert "alerta" in texts[1].lower()
    assert "Equipe 3" in texts[2]
    assert "Equipe 4" not in texts[2]
    assert PATIENT not in "".join(texts)
    assert not list((app[1] / "tmp").rglob("*.csv"))
    week = Path(page.inner_text("#folder"))
    assert (week / "confidential/located.csv").exists()
    for name in ("confidential/located.csv", "..%2Foffice.json", "summary.json"):
        assert status(f"{app[0]}results/{name}") == 404


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("foto.dbf", b"\x89PNG\r\n\x1a\n" + bytes(99), "foto.dbf não é um DBF"),
        ("lista.csv", b"<img src=x onerror=alert(1)>,b\nx,y\n", "Ele tem: <img src=x"),
        ("vazio.xlsx", b"", "vazio.xlsx está vazio"),
    ],
)
def test_a_wrong_file_gets_one_message_and_the_page_is_ready_again(page, name, content, expected):
    page.set_input_files("[name=cases]", {"name": name, "mimeType": "text/csv", "buffer": content})
    page.fill("[name=town]", "../Vila")
    page.click("#run")
    page.wait_for_selector(f"#error:has-text('{name}')", timeout=60_000)
    assert expected in page.inner_text("#error")
    assert page.inner_text("#error").startswith((name, "Não foi"))
    assert page.is_enabled("#run")
    assert page.is_hidden("#done")


def test_a_list_never_takes_the_place_of_another_of_its_name():
    uploads = [FileStorage(io.BytesIO(b"a,b"), "dengue.csv") for _ in range(2)]
    job = Job()
    with pytest.raises(InputError, match="same name"):
        job.start("Vila", uploads, None)
    job.end()


def test_it_answers_only_its_own_page(app):
    address = app[0]
    port = urlsplit(address).port
    assert status(address) == status(address, Host=f"localhost:{port}") == 200
    assert status(address, "/") == status(address, "/" + "a" * 32 + "/week") == 403
    assert status(address, Host=f"rebound.example:{port}") == 403
    for origin in ("http://other.example", f"http://127.0.0.1:{port + 1}", "null"):
        assert status(address + "week", method="POST", body="example=yes", Origin=origin) == 403
    assert status(address, Sec_Fetch_Site="cross-site") == 403
    sockets = psutil.Process(app[2].pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_an_upload_past_the_limit_is_refused_before_it_is_read(app):
    assert status(app[0] + "week", method="POST", Content_Length=str(10**9)) == 413


def test_a_port_in_use_and_a_missing_extra_each_get_one_message(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = CliRunner().invoke(main, ["app", "--port", str(taken.getsockname()[1])])
    assert (result.exit_code, "cannot be used" in result.stderr) == (2, True)
    monkeypatch.setitem(sys.modules, "geo_dengue.app.server", None)
    assert "geo-dengue[app]" in CliRunner().invoke(main, ["app"]).stderr
