"""The public call that reproduces the sources."""

import importlib
import warnings
from pathlib import Path

import pandas as pd

from geo_dengue.export.plots import panels_png
from geo_dengue.export.tables import write_csv
from geo_dengue.export.web.page import png_address, write_report_page
from geo_dengue.inputs.options.declaring import takes
from geo_dengue.language.errors import GeoDengueWarning, require_choice
from geo_dengue.language.messages import Message
from geo_dengue.language.wording import Language
from geo_dengue.papers.checks import Chart, Check
from geo_dengue.papers.options import ReproduceOptions
from geo_dengue.results.result import Destination

WORKS = {
    "waves": "Takahashi (2004), chapter 2; Yamashita (2018), chapter 2",
    "network": "Takahashi (2004), chapter 3",
    "neighbourhood": "Yamashita (2018), chapter 4",
    "life-cycle": "Yang",
    "salvador": "Santos and Pinho (2010)",
    "seasonal": "Buzo (2023)",
}
_VERDICTS = ("holds", "partly", "fails", "new")
_FAILED = "MISMATCH"


def _row(work: str, check: Check) -> dict[str, object]:
    """A claim is judged only while the check value is met."""
    claim = check.claim
    verdict = claim.verdict(check.values) if claim else "new"
    published, why = (claim.published, claim.why * (verdict != "holds")) if claim else ("", "")
    expected = ", ".join(check.expected.split())
    if not check.passes:
        verdict, why = _FAILED, f"outside the tolerance of the check value {expected}"
    return {
        "work": work,
        "quantity": check.quantity,
        "published": published,
        "computed": check.shown,
        "verdict": verdict,
        "why": why,
        "check_value": expected,
        "within_tolerance": check.passes,
    }


def _findings(work: str) -> list[Check | Chart]:
    module = importlib.import_module(f"{__package__}.{work.replace('-', '_')}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GeoDengueWarning)  # schematics and coarse cells are meant
        return list(module.findings())


def _write(
    folder: Path, table: pd.DataFrame, found: dict[str, list[Check | Chart]], language: Language
) -> None:
    sections = [
        {
            "name": work,
            "title": language(f"works.{work}"),
            "source": WORKS[work],
            "rows": table[table["work"] == work].to_dict("records"),
            "charts": [
                (each.caption, png_address(panels_png(each.panels)))
                for each in findings
                if isinstance(each, Chart)
            ],
        }
        for work, findings in found.items()
    ]
    write_csv(table, folder / "results.csv")
    counts = table["verdict"].value_counts().to_dict()
    write_report_page(
        folder / "report.html", "reproduce.html", language, sections=sections, counts=counts
    )


@takes(ReproduceOptions)
def reproduce(options: ReproduceOptions) -> pd.DataFrame:
    """Run the sources' experiments again, and write ``report.html`` and ``results.csv``.

    The table has ``work``, ``quantity``, ``published``, ``computed``, ``verdict``, ``why``,
    ``check_value`` and ``within_tolerance``.
    """
    names = [options.works] if isinstance(options.works, str) else list(options.works or WORKS)
    for name in names:
        require_choice(Message("papers.work"), name, WORKS)
    with Destination(options, "reproduce", "reproduce") as destination:
        found = {}
        for done, name in enumerate(names):
            options.report(name, 0.85 * done / len(names))
            found[name] = _findings(name)
        table = pd.DataFrame(
            _row(work, each) for work in found for each in found[work] if isinstance(each, Check)
        )
        summary = {
            "works": names,
            "verdicts": dict.fromkeys(_VERDICTS, 0) | table["verdict"].value_counts().to_dict(),
        }
        destination.deliver(summary, lambda folder: _write(folder, table, found, options.language))
    return table
