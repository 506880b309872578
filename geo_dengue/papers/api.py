"""This module holds `reproduce`, which runs the works and writes their report."""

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


def _row_from_check(work: str, check: Check) -> dict[str, object]:
    """Return a row of the results. A claim is judged only if the check value is met."""
    claim = check.claim
    verdict = claim.verdict(check.values) if claim else "new"
    why = claim.why if claim and verdict != "holds" else ""
    expected = ", ".join(check.expected.split())
    if not check.passes:
        verdict = _FAILED
        why = f"outside the tolerance of the check value {expected}"
    return {
        "work": work,
        "quantity": check.quantity,
        "published": claim.published if claim else "",
        "computed": check.shown,
        "verdict": verdict,
        "why": why,
        "check_value": expected,
        "within_tolerance": check.passes,
    }


def _run_work(work: str) -> list[Check | Chart]:
    """Return one work's checks and charts. Its module is imported only when it is asked for."""
    module = importlib.import_module(f"{__package__}.{work.replace('-', '_')}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GeoDengueWarning)  # schematics and coarse cells are meant
        return list(module.findings())


def _table_from_findings(findings_by_work: dict[str, list[Check | Chart]]) -> pd.DataFrame:
    """Return the results, with a row for each check."""
    rows = []
    for work, findings in findings_by_work.items():
        rows += [_row_from_check(work, each) for each in findings if isinstance(each, Check)]
    return pd.DataFrame(rows)


def _write_report(
    folder: Path,
    table: pd.DataFrame,
    findings_by_work: dict[str, list[Check | Chart]],
    language: Language,
) -> None:
    """Write ``results.csv``, and ``report.html`` with a section for each work."""
    sections = []
    for work, findings in findings_by_work.items():
        charts = [each for each in findings if isinstance(each, Chart)]
        images = [(chart.caption, png_address(panels_png(chart.panels))) for chart in charts]
        sections.append(
            {
                "name": work,
                "title": language(f"works.{work}"),
                "source": WORKS[work],
                "rows": table[table["work"] == work].to_dict("records"),
                "charts": images,
            }
        )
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
        findings_by_work = {}
        for done, name in enumerate(names):
            options.report(name, 0.85 * done / len(names))
            findings_by_work[name] = _run_work(name)
        table = _table_from_findings(findings_by_work)
        counts = table["verdict"].value_counts().to_dict()
        summary = {"works": names, "verdicts": dict.fromkeys(_VERDICTS, 0) | counts}
        destination.deliver(
            summary, lambda folder: _write_report(folder, table, findings_by_work, options.language)
        )
    return table
