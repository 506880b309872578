"""`geocode` reads a line list, places each row from its address, and writes the places."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from geo_dengue.addresses.placing import to_review
from geo_dengue.export.geocode import write_located
from geo_dengue.inputs.cases import Cases
from geo_dengue.inputs.geocoding import geocode_cases, geocode_folder, located_table
from geo_dengue.inputs.maps import Maps
from geo_dengue.inputs.options.declaring import takes
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import collecting
from geo_dengue.results.result import Destination, Result, Summary
from geo_dengue.scenarios.memory_table import source_of
from geo_dengue.sources.case_table import read_case_table
from geo_dengue.studies.geocode.options import GeocodeOptions


@dataclass(frozen=True)
class GeocodeResult(Result):
    """What `geocode` returns."""

    located: pd.DataFrame
    """``row``, ``lon``, ``lat``, ``precision`` and ``street``. It locates patients' homes."""
    summary: Summary
    folder: Path | None


@takes(GeocodeOptions)
def geocode(options: GeocodeOptions) -> GeocodeResult:
    """Place each row of a line list from its address. No address leaves this machine."""
    with collecting() as logbook:
        options.report(Message("geocoding.reading_list"), 0.0)
        path = source_of(options.file, "file")
        request = PlaceRequest.from_options("geocode", options)
        cases = Cases(read_case_table(path, request.columns), path)
        options.report(Message("geocoding.placing_addresses"), 0.2)
        maps = Maps(request, cases, to_geocode=True)
        geocoded = geocode_cases(cases, maps, options.folder_given, is_whole_town=True)
        is_probable = (cases.table["left_out"] == "").to_numpy()
        located = located_table(cases.table, geocoded)
        review = to_review(cases.table, geocoded.placements, is_probable & geocoded.is_ours)
        name = geocode_folder(geocoded.town)
        summary = {
            "name": name,
            "town": geocoded.town,
            "register": maps.register_file.name if maps.register_file else None,
            "rows": len(cases.table),
            "precision": geocoded.summary(np.ones(len(cases.table), bool)),
            "probable_cases": geocoded.summary(is_probable),
            "to_review": len(review),
            "corrections": len(geocoded.corrections),
        }

        def write_files(folder: Path) -> None:
            write_located(folder, located, review, geocoded.corrections, options.language)

        with Destination(options, "geocode", name) as destination:
            delivery = destination.deliver(summary | logbook.summary(), write_files)
    return GeocodeResult._from_delivery(delivery, located=located)
