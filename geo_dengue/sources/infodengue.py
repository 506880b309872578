"""A town's weekly cases from InfoDengue's service."""

import datetime
from pathlib import Path

import pandas as pd

from geo_dengue.language.errors import DownloadError
from geo_dengue.language.messages import Message
from geo_dengue.language.notices import notify
from geo_dengue.sources import folders
from geo_dengue.sources.http import Service

INFODENGUE = Service("InfoDengue", "https://info.dengue.mat.br/api")


_KEPT = {"casos_est": "estimated_cases", "Rt": "rt", "nivel": "alert_level"}


def season_of_cases(code: int, season: int, *, offline: bool) -> Path:
    """A kept copy serves if it was made after the season, or today: cases are revised for weeks.
    An older one serves when the service cannot be had."""
    stem, today = f"cases/infodengue_{code}_season{season}", datetime.date.today()
    kept = max(folders.find(f"{stem}_*.csv"), key=lambda path: path.name, default=None)
    if kept and kept.stem[-10:] >= min(str(today), f"{season + 1}"):
        return kept
    query = (
        f"/alertcity?geocode={code}&disease=dengue&format=json"
        f"&ew_start=1&ew_end=53&ey_start={season - 1}&ey_end={season}"
    )

    def attempt() -> pd.DataFrame:
        reply = INFODENGUE.json(query)
        try:  # its errors come with status 200
            table = pd.DataFrame(reply).rename(columns=_KEPT | {"SE": "epiweek", "casos": "cases"})
            table = table[["epiweek", "cases", *(each for each in _KEPT.values() if each in table)]]
            return table.astype(float).astype({"epiweek": int}).sort_values("epiweek")
        except (KeyError, TypeError, ValueError):
            raise INFODENGUE.failure(
                Message("downloads.sent_no_cases_but", reply=str(reply)[:120])
            ) from None

    try:
        table = INFODENGUE.fetch(attempt, offline=offline)
    except DownloadError as error:
        if not kept:
            raise
        notify("download_kept", cause=str(error), date=kept.stem[-10:])
        return kept
    # Four decimals, so that none is taken for a separator of thousands.
    text = table.to_csv(index=False, lineterminator="\n", float_format="%.4f")
    return folders.keep(f"{stem}_{today}.csv", text)
