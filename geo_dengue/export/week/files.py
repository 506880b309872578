"""Everything that `week` writes."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from geo_dengue.export.geocode import write_located
from geo_dengue.export.plan.orders import write_orders
from geo_dengue.export.risk.files import write_risk
from geo_dengue.export.tables import write_csv
from geo_dengue.export.week.bulletin import Bulletin, write_bulletin
from geo_dengue.language.notices import Notice
from geo_dengue.language.wording import Language


class Confidential(NamedTuple):
    located: pd.DataFrame
    review: pd.DataFrame
    corrections: pd.DataFrame


def write_week(
    bulletin: Bulletin,
    homes: Confidential | None,
    folder: Path,
    name: str,
    language: Language,
    notices: list[Notice],
) -> None:
    write_csv(bulletin.situation.outlook.table(), folder / "forecast.csv")
    write_bulletin(bulletin, folder / "bulletin.html", language, notices)
    if places := bulletin.places:
        title = " · ".join(filter(None, [bulletin.title, bulletin.note]))
        layer = write_orders(places.orders, places.risk, folder, title, language)
        write_risk(places.risk, folder, name, title, language, notices, layer)
    if homes:
        write_located(folder, *homes, language)
