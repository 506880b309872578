"""The wheel, built and run away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_a_wheel_holds_all_that_a_run_needs(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    code = "import geo_dengue.cli; print(geo_dengue.__file__); geo_dengue.cli.main()"
    arguments = ["city", "juizdefora", "--offline", "--days", "1", "--lang", "pt"]
    output = subprocess.check_output(
        [sys.executable, "-c", code, *arguments],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        text=True,
    )
    assert output.startswith(str(tmp_path / "site"))
    assert "Um cenário, não uma previsão" in output
    assert (tmp_path / "site/geo_dengue/app/app.js").exists()
    assert (tmp_path / "data/processed/juizdefora/map.html").exists()
