"""The terminal's two languages."""

import ast
import json
import os
import pickle
import re
import string
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import catalogue
import geo_dengue
from geo_dengue.cli import main
from geo_dengue.language.messages import Message, phrases, translated

ENGLISH = re.compile(r"\b(the|and|with|is|Usage|Options|Error|Warning|required|default|Did)\b")


def blanks(text):
    return {(name, mark) for _, name, _, mark in string.Formatter().parse(text) if name}


def run(*arguments, **variables):
    unset = dict.fromkeys(["LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"])
    return CliRunner().invoke(main, arguments, prog_name="geo-dengue", env=unset | variables)


def test_every_sentence_has_a_translation_with_the_same_blanks():
    stored = catalogue.stored()
    sentences = catalogue.sentences()
    assert len(sentences) > 1000
    found = {text: stored.get(text, key) for text, key in sentences}
    assert [text for text, entry in found.items() if not (entry and entry.string)] == []
    assert [text for text, entry in found.items() if blanks(text) != blanks(entry.string)] == []


def test_a_count_of_one_takes_the_singular():
    assert Message("page.days", count=1) == "1 day"
    assert Message("page.days", count=2) == "2 days"


def test_the_compiled_catalogue_is_the_present_one():
    from babel.messages import mofile

    with catalogue.PO.with_suffix(".mo").open("rb") as file:
        compiled = {
            (each.id, each.string) for each in mofile.read_mo(file) if not each.pluralizable
        }
    written = {(each.id, each.string) for each in catalogue.stored() if not each.pluralizable}
    assert {text for text, _ in written ^ compiled} <= {""}, "run python tools/catalogue.py"


def test_every_key_in_the_code_has_a_sentence_and_every_sentence_is_said():
    package = Path(geo_dengue.__file__).parent
    files = [path for kind in ("py", "html", "js") for path in package.rglob(f"*.{kind}")]
    code = "\n".join(path.read_text("utf-8") for path in files)
    keys = {f"{section}.{name}" for section, named in phrases().items() for name in named}
    said = set(re.findall(r'(?:Message|language|\b_)\(\s*"(\w+\.\w+)"\s*[,)]', code))
    assert len(said) > 500
    assert said - keys == set()
    for name in ("errors", "terminal"):  # the pages make some of their keys from their data
        sections = tomllib.loads((package / f"language/phrases/{name}.toml").read_text("utf-8"))
        assert {key for key in keys - said if key.split(".")[0] in sections} == set()


def test_no_error_and_no_line_of_progress_is_a_bare_string():
    speakers = {"InputError", "DownloadError", "RetryableError", "progress", "options.report"}
    speakers |= {"_log.info", "_log.warning", "self.failure", "sheet.fault", "require_choice"}
    bare = [
        f"{path.name}:{node.lineno}"
        for path in Path(geo_dengue.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in speakers and node.args
        if isinstance(node.args[0], ast.Constant | ast.JoinedStr)
    ]
    assert bare == []


@pytest.mark.parametrize("command", ["", *main.commands])
def test_help_follows_the_flag(command):
    words = [*command.split(), "--help"]
    assert "Options:" in run(*words).output
    portuguese = run(*words, "--lang", "pt").output
    assert "Opções:" in portuguese
    assert not ENGLISH.search(re.sub(r"--[\w-]+", "", portuguese))


@pytest.mark.parametrize(
    ("variables", "flags", "word"),
    [
        ({}, [], "Error"),
        ({"LANG": "pt_BR.UTF-8"}, [], "Erro"),
        ({"LANG": "pt_BR.UTF-8", "LC_ALL": "C"}, [], "Error"),
        ({"LANGUAGE": "es:pt_PT:en"}, [], "Erro"),
        ({"LANG": "pt_BR.UTF-8"}, ["--lang", "en"], "Error"),
        ({"LANG": "en_US.UTF-8"}, ["--lang=PT"], "Erro"),
    ],
)
def test_the_flag_comes_before_the_systems_language(variables, flags, word):
    result = run("inspect", "nada.csv", *flags, **variables)
    assert (result.exit_code, result.stderr.split(":")[0]) == (2, word)
    assert os.environ["LANGUAGE"] == "en"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("city x --center 1,1 --days -3", "days: deve ser maior ou igual a 1 (recebido: -3)"),
        ("city x --center -22.9,-43.2", "os downloads estão desligados"),
        ("city x --center north", "Valor inválido para '--center': informe latitude"),
        ("city x --dais 3", "Não existe a opção"),
        ("city", "Falta o argumento"),
        ("city s.toml", "chave desconhecida 'dais' (você quis dizer 'days'?)"),
        ("forecast --cases t.csv", "linha 3, coluna 'cases': '-4' é negativo"),
        ("forecast --cases c.csv --town Bonito", "nenhum município desta execução"),
        ("model sir --set recovry=1", "Você quis dizer recovery?"),
    ],
)
def test_a_refusal_is_wholly_in_portuguese(arguments, expected):
    Path("s.toml").write_text("dais = 3")
    Path("c.csv").write_text(
        "ibge_code,week_start,cases\n3550308,2024-01-07,3\n3550308,2024-01-14,4"
    )
    Path("t.csv").write_text(
        "ibge_code,week_start,cases\n3550308,2024-01-07,3\n3550308,2024-01-14,-4"
    )
    result = run("--lang", "pt", *arguments.split())
    assert result.exit_code == 2
    assert expected in result.stderr
    assert not ENGLISH.search(result.stderr)


def test_a_run_speaks_portuguese_and_its_summary_does_not():
    result = run(
        *["city", "juizdefora", "--days", "1", "--resolution", "10", "--out", "o"], LANG="pt_BR"
    )
    assert "Aviso: " in result.stderr
    assert "2.500 células de 10 m" in result.stdout
    assert not ENGLISH.search(result.output)
    assert (
        "downloads are switched off"
        in json.loads(Path("o/summary.json").read_bytes())["warnings"][-1]
    )


def test_a_program_gets_english_whatever_the_language():
    code = "import geo_dengue; geo_dengue.city('x', lang='pt')"
    portuguese = os.environ | {"LANGUAGE": "pt_BR"}
    ended = subprocess.run([sys.executable, "-c", code], env=portuguese, capture_output=True)
    assert b"InputError: 'x' has no location" in ended.stderr


def test_a_message_survives_a_worker_and_users_text_is_never_translated():
    error = geo_dengue.InputError(
        Message("terminal_fit.open_report", path="done {0}") + ": " + Message("results.done")
    )
    assert translated(str(pickle.loads(pickle.dumps(error))), "pt") == "Abra done {0}: pronto"
