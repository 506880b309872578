"""This module draws the pictures of a run's web map, within a budget of bytes."""

import functools
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from geo_dengue.export.city.run import Band, WrittenRun
from geo_dengue.export.geotiff import read_band
from geo_dengue.export.web.images import MercatorView
from geo_dengue.neighbourhood.run import Outcome

_BYTES_PER_SQUARE_KM = 3_500_000
_MOST_BYTES = 8_000_000
_STRIDES = (1, 2, 3, 7)  # then whole weeks


class Frames:
    """It draws a run's rasters as pictures for the page, and each day only once."""

    def __init__(self, run: WrittenRun) -> None:
        self._run = run
        self.view = MercatorView(run.where)
        self._of_day = functools.cache(self._draw_day)

    def _read(self, band: Band) -> Any:
        return read_band(self._run.folder / band.file, band.number, self.view.shape)

    def still(self, band: Band) -> str:
        """Return the picture of one band, as a data address."""
        return self.view.image(self._read(band), band.scale)

    def _draw_day(self, day: int) -> dict[str, dict[str, str]]:
        """Return a day's pictures, by strategy and then by view."""
        run = self._run
        images: dict[str, dict[str, str]] = {}
        baseline = self._read(run.stage_band(run.baseline, "adults", day))
        for outcome in run.outcomes:
            bands = {stage: run.stage_band(outcome, stage, day) for stage in run.district.maps}
            adults = self._read(bands.pop("adults"))
            images[outcome.name] = {"adults": self.view.image(adults, run.scale("adults"))}
            images[outcome.name] |= {name: self.still(band) for name, band in bands.items()}
            if outcome is not run.baseline:
                change = self.view.image(adults - baseline, run.change_scale)
                images[outcome.name]["change"] = change
        return images

    def _bytes(self, day: int) -> int:
        """Return the size of all of a day's pictures."""
        return sum(len(image) for each in self._of_day(day).values() for image in each.values())

    def choose_days(self) -> list[int]:
        """Return as many saved days, evenly spaced, as an e-mail attachment has room for."""
        saved = self._run.frame_days
        west, south, east, north = self._run.where.bounds
        square_km = max(1, (east - west) * (north - south) / 1e6)
        budget = min(_MOST_BYTES, _BYTES_PER_SQUARE_KM * square_km)
        typical = self._bytes(saved[-1])
        for stride in [*_STRIDES, *range(14, len(saved) + 14, 7)]:
            days = sorted({*saved[::stride], saved[-1]})
            if len(days) > 2 and len(days) * typical > budget:
                continue
            with ThreadPoolExecutor(2) as pool:
                if sum(pool.map(self._bytes, days)) <= budget:
                    break
        return days

    def series(self, outcome: Outcome, days: list[int]) -> dict[str, list[str]]:
        """Return a strategy's pictures on those days, by view."""
        images = [self._of_day(day)[outcome.name] for day in days]
        return {view: [each[view] for each in images] for view in images[0]}
