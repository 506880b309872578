import os
import string
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_a_wheel_holds_all_that_a_run_needs(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    code = "import geo_dengue.cli; print(geo_dengue.__file__); geo_dengue.cli.main()"
    output = subprocess.check_output(
        [sys.executable, "-c", code, "city", "juizdefora", "--offline", "--days", "1"],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        text=True,
    )
    assert output.startswith(str(tmp_path / "site"))
    assert (tmp_path / "data/processed/juizdefora/map.html").exists()


def test_both_languages_have_the_same_phrases_with_the_same_blanks():
    def blanks(code):
        catalogue = tomllib.loads((ROOT / f"geo_dengue/language/{code}.toml").read_text("utf-8"))
        return {
            (section, key): {
                name for _, name, *_ in string.Formatter().parse("".join(phrase)) if name
            }
            for section, phrases in catalogue.items()
            for key, phrase in phrases.items()
        }

    assert blanks("pt") == blanks("en")
