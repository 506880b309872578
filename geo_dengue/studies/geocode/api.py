"""Geocoding, from top to bottom."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from geo_dengue.addresses.placing import to_review
from geo_dengue.export.geocode import write_located
from geo_dengue.inputs.cases import Cases
from geo_dengue.inputs.geocoding import geocode_cases, geocode_folder, located_table
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.options.declaring import scenario_changes, takes
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting
from geo_dengue.results.result import Destination, SmallResult, Summary
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.scenarios.neighbourhood import load_city_scenario
from geo_dengue.sources.case_table import read_case_table
from geo_dengue.studies.geocode.options import GeocodeOptions


@dataclass(frozen=True)
class GeocodeResult(SmallResult):
    located: pd.DataFrame
    """``row``, ``lon``, ``lat``, ``precision`` and ``street``. It locates patients' homes."""
    summary: Summary
    folder: Path | None


@takes(GeocodeOptions)
def geocode(options: GeocodeOptions) -> GeocodeResult:
    """Place each row of a line list from its address. No address leaves this machine."""
    with collecting() as logbook:
        options.report(Message("geocode_study.reading_list"), 0.0)
        path = source_of(options.file, "file")
        scenario = load_city_scenario("geocode", scenario_changes(options))
        cases = read_case_table(path, scenario.columns)
        options.report(Message("geocode_study.placing_addresses"), 0.2)
        listed = Cases(cases, path)
        maps = Maps(PlaceRequest.from_scenario(scenario, options), listed, to_geocode=True)
        located = geocode_cases(listed, maps, options.folder_given, is_whole_town=True)
        is_case = (cases["left_out"] == "").to_numpy()
        table = located_table(cases, located)
        review = to_review(cases, located.placements, is_case & located.is_ours)
        summary = {
            "name": (name := geocode_folder(located.town)),
            "town": located.town,
            "register": maps.register_file.name if maps.register_file else None,
            "rows": len(cases),
            "precision": located.summary(np.ones(len(cases), bool)),
            "probable_cases": located.summary(is_case),
            "to_review": len(review),
            "corrections": len(located.corrections),
        }
        with Destination(options, "geocode", name) as destination:
            delivery = destination.deliver(
                summary | logbook.summary(),
                lambda folder: write_located(
                    folder, table, review, located.corrections, options.language
                ),
            )
    return GeocodeResult(table, delivery.summary, None)._from(delivery)
