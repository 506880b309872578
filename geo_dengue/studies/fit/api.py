"""A fit, from top to bottom."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geo_dengue.base.text import fold
from geo_dengue.calibration import epidemic, findings
from geo_dengue.export.fit.report import write_report
from geo_dengue.export.scenario import write_scenario
from geo_dengue.export.tables import write_csv
from geo_dengue.inputs.options.declaring import takes
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting, notify
from geo_dengue.results.result import Destination, SmallResult, Summary
from geo_dengue.scenarios.files import changed
from geo_dengue.studies.fit.inputs import FitInputs, resolve
from geo_dengue.studies.fit.options import FitOptions

_FEWEST_EFFECTIVE_DRAWS = 100


@dataclass(frozen=True)
class FitResult(SmallResult):
    tables: dict[str, pd.DataFrame]
    """``weeks``, ``parameters``, ``controls`` and ``sensitivity``, as in the CSV files."""
    summary: Summary
    folder: Path | None


def _compute(
    inputs: FitInputs, options: FitOptions
) -> tuple[epidemic.Fitted, dict[str, pd.DataFrame]]:
    problem = inputs.problem
    options.report(Message("fit_study.fitting"), 0.1)
    if problem.model.solver:
        fitted = epidemic.fit_by_ensembles(problem)
    else:
        fitted = epidemic.fit_equations(problem, options.seed, options.steps)
    if 0 < fitted.effective_draws < _FEWEST_EFFECTIVE_DRAWS:
        notify("chain_short", draws=round(fitted.effective_draws))
    options.report(Message("fit_study.trying_controls"), 0.8)
    return fitted, {
        "weeks": findings.weeks_table(problem, fitted, inputs.observed.season, options.seed),
        "parameters": findings.parameters_table(problem, fitted),
        "controls": findings.controls_table(
            problem, fitted, inputs.epiweeks, inputs.control_starts
        ),
        "sensitivity": findings.sensitivity_table(problem, fitted),
    }


@takes(FitOptions)
def fit(options: FitOptions) -> FitResult:
    """Fit a model to a town's weekly cases in one season."""
    with collecting() as logbook:
        inputs = resolve(options)
        problem, (town, people, season, _) = inputs.problem, inputs.observed
        name = f"{fold(town).replace(' ', '-')}-{season.year}"
        with Destination(options, "fit", name) as destination:
            fitted, tables = _compute(inputs, options)
            best = problem.named(fitted.best)
            found = {
                "parameters": {k: v for k, v in best.items() if k not in epidemic.OBSERVATION},
                "network": findings.network_keys(problem, fitted, season) or None,
            }
            summary = {"town": town, "season": season.year, "model": problem.model.name}
            summary |= {"population": people} | findings.describe(problem, fitted, tables)

            def write(folder: Path) -> None:
                write_scenario(changed(inputs.scenario, found), folder / "parameters.toml")
                for key, table in tables.items():
                    write_csv(table, folder / f"{key}.csv")
                page = folder / "report.html"
                write_report(
                    page, summary, tables, inputs.weather, logbook.notices, options.language
                )

            delivery = destination.deliver(summary | logbook.summary(), write)
    return FitResult(tables, delivery.summary, None)._from(delivery)
