"""A town's weekly cases from InfoDengue's service."""

import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from geo_dengue.sources import folders
from geo_dengue.sources.http import Service

INFODENGUE = Service("InfoDengue", "https://info.dengue.mat.br/api")


def season_of_cases(code: int, season: int, *, offline: bool) -> Path:
    """A kept copy serves if it was made after the season, or today: cases are revised for weeks."""
    stem, today = f"cases/infodengue_{code}_season{season}", datetime.date.today()
    for path in folders.find(f"{stem}_*.csv"):
        if offline or path.stem[-10:] >= min(str(today), f"{season + 1}"):
            return path
    query = (
        f"/alertcity?geocode={code}&disease=dengue&format=json"
        f"&ew_start=1&ew_end=53&ey_start={season - 1}&ey_end={season}"
    )

    def attempt() -> Any:
        reply = INFODENGUE.json(query)
        try:  # its errors come with status 200
            return sorted((int(week["SE"]), week["casos"]) for week in reply or [None])
        except (KeyError, TypeError, ValueError):
            raise INFODENGUE.failure(f"sent no cases, but {str(reply)[:120]!r}") from None

    table = pd.DataFrame(INFODENGUE.fetch(attempt, offline=offline), columns=["epiweek", "cases"])
    return folders.keep(f"{stem}_{today}.csv", table.to_csv(index=False, lineterminator="\n"))
