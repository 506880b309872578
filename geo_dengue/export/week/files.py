"""This module writes every file of the `week` command."""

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
    """These tables locate homes, so they are written only to ``confidential/``."""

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
    """Write the forecast and the bulletin, and the risk, orders and homes if the week has them."""
    write_csv(bulletin.situation.outlook.table(), folder / "forecast.csv")
    write_bulletin(bulletin, folder / "bulletin.html", language, notices)
    places = bulletin.places
    if places:
        title = " · ".join(filter(None, [bulletin.title, bulletin.note]))
        layer = write_orders(places.orders, places.risk, folder, title, language)
        write_risk(places.risk, folder, name, title, language, notices, layer)
    if homes:
        write_located(folder, homes.located, homes.review, homes.corrections, language)
