"""This module downloads a town's weekly cases from InfoDengue."""

import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from geo_dengue.language.errors import DownloadError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.sources import folders
from geo_dengue.sources.http import Service

INFODENGUE = Service("InfoDengue", "https://info.dengue.mat.br/api")

_NEEDED_COLUMNS = {"SE": "epiweek", "casos": "cases"}
_OPTIONAL_COLUMNS = {"casos_est": "estimated_cases", "Rt": "rt", "nivel": "alert_level"}


def _cases_from_reply(reply: Any) -> pd.DataFrame:
    """Return the columns that we use, by week. The service's errors come with status 200."""
    try:
        table = pd.DataFrame(reply).rename(columns=_NEEDED_COLUMNS | _OPTIONAL_COLUMNS)
        optional = [name for name in _OPTIONAL_COLUMNS.values() if name in table]
        table = table[[*_NEEDED_COLUMNS.values(), *optional]]
        return table.astype(float).astype({"epiweek": int}).sort_values("epiweek")
    except (KeyError, TypeError, ValueError):
        cause = Message("downloads.not_cases", reply=str(reply)[:120])
        raise INFODENGUE.failure(cause) from None


def download_season(code: int, season: int, *, offline: bool) -> Path:
    """Return a CSV file of the town's weekly cases in the year ``season`` and the one before.

    Cases are revised for weeks, so a saved copy serves only if it was made today or after that
    year. An older one serves when the service cannot be had.
    """
    stem = f"cases/infodengue_{code}_season{season}"
    today = datetime.date.today()
    kept = max(folders.find(f"{stem}_*.csv"), key=lambda path: path.name, default=None)
    kept_on = kept.stem[-10:] if kept else ""
    if kept and (kept_on >= str(today) or kept_on >= str(season + 1)):
        return kept
    query = (
        f"/alertcity?geocode={code}&disease=dengue&format=json"
        f"&ew_start=1&ew_end=53&ey_start={season - 1}&ey_end={season}"
    )
    try:
        table = INFODENGUE.fetch(lambda: _cases_from_reply(INFODENGUE.json(query)), offline=offline)
    except DownloadError as error:
        if not kept:
            raise
        notify("download_kept", cause=str(error), date=kept_on)
        return kept
    # Four decimals, so that none is taken for a separator of thousands.
    text = table.to_csv(index=False, lineterminator="\n", float_format="%.4f")
    return folders.keep(f"{stem}_{today}.csv", text)
