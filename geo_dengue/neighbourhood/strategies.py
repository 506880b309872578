"""Running every strategy, side by side where there are workers for it."""

import contextlib
import contextvars
import functools
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from geo_dengue.base.progress import Progress, part_of
from geo_dengue.base.text import file_name
from geo_dengue.computing import cluster
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.neighbourhood import tables
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.ensemble import run_ensemble
from geo_dengue.neighbourhood.run import FIELDS_FOLDER, CityRun, Outcome
from geo_dengue.neighbourhood.simulation import Simulation
from geo_dengue.neighbourhood.sizing import frame_days
from geo_dengue.neighbourhood.store import Record, Store
from geo_dengue.solver.windows import Window


def _field_names(district: District) -> dict[str, list[str]]:
    scalars = {"support": True, "capacity": district.capacity, "people": district.homes}
    return {key: [f"{key}_0"] for key, exists in scalars.items() if exists} | {
        key: [f"{key}_0", f"{key}_1"] for key in ("diffusion", *district.scenario.wind.regimes)
    }


def _records(
    district: District, windows: list[Window], store: Store, progress: Progress
) -> tuple[list[Record], dict[str, float]]:
    names, days = list(district.plans), district.scenario.days
    lanes = max(1, min(len(names), len(cluster.workers()) // len(windows)))
    reached, stop = dict.fromkeys(names, 0), threading.Event()
    records: dict[int, Record] = {}

    def report(name: str, day: int) -> None:
        if stop.is_set():
            raise InterruptedError
        reached[name] = day
        progress(
            Message("neighbourhood.day", name=name, day=day),
            sum(reached.values()) / days / len(names),
        )

    def work(lane: int) -> dict[str, float]:
        with contextlib.closing(Simulation(district, windows, store, lane, lanes)) as simulation:
            if lane == 0:
                simulation.store_fields(
                    [n for each in _field_names(district).values() for n in each]
                )
            for number in range(lane, len(names), lanes):
                records[number] = simulation.run(number, functools.partial(report, names[number]))
            return simulation.survey.hectares if simulation.survey else {}

    with ThreadPoolExecutor(lanes) as pool:
        try:
            others = [pool.submit(contextvars.copy_context().run, work, n) for n in range(1, lanes)]
            hectares, *_ = work(0), *(other.result() for other in others)
        finally:
            stop.set()
    return [records[number] for number in range(len(names))], hectares


def _outcomes(district: District, records: list[Record], store: Store) -> list[Outcome]:
    scenario, outcomes = district.scenario, list[Outcome]()
    for number, (name, plan) in enumerate(district.plans.items()):
        record = records[number]
        outcome = Outcome(
            name,
            folder=file_name(name, [FIELDS_FOLDER, *(each.folder for each in outcomes)]),
            treatments=[tables.describe_application(each, scenario) for each in plan],
            totals={key: np.array([day[key] for day in record.totals]) for key in record.totals[0]},
            blocks={key: np.array(rows) for key, rows in record.blocks.items()},
            frames={
                each: {day: store.array(number, each, day) for day in frame_days(scenario)}
                for each in district.maps
            },
            controls={kind: store.array(number, kind) for kind in district.mapped_treatments},
            ledger={k: v for k, v in record.accounts.items() if k not in ("updates", "seconds")},
        )
        outcomes.append(outcome)
    return outcomes


def simulate(
    district: District, windows: list[Window], store: Store, progress: Progress
) -> CityRun:
    """Every strategy on the district's grid, and then the ensemble if there is one."""
    scenario, ensemble = district.scenario, None
    share = 0.75 if scenario.uncertainty else 1.0
    progress(Message("neighbourhood.making_fields"), 0.0)
    records, hectares = _records(district, windows, store, part_of(progress, 0, share))
    if scenario.uncertainty and len(district.plans) == 1:
        notify("ensemble_unneeded")
    elif scenario.uncertainty:
        ensemble = run_ensemble(district, part_of(progress, share, 1))
    outcomes = _outcomes(district, records, store)
    return CityRun(
        district,
        outcomes,
        fields={
            key: [store.array("field", name) for name in names]
            for key, names in _field_names(district).items()
        },
        # The thesis's runs keep their four columns, with dates or without.
        totals=tables.totals_table(outcomes, scenario.start_date if scenario.life else None),
        layers=tables.vector_layers(district, outcomes),
        hectares=hectares,
        effort={
            "cells": district.grid.cells,
            "updates": int(sum(record.accounts["updates"] for record in records)),
            "seconds": sum(record.accounts["seconds"] for record in records),
            "tiles": len(windows),
        },
        ensemble=ensemble,
    )
