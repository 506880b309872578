"""``map.html`` for a network of towns."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geo_dengue.base.arrays import rows_of
from geo_dengue.export.network import words
from geo_dengue.export.network.overview import overview_png
from geo_dengue.export.network.views import measure_scale, still_views
from geo_dengue.export.scales import SERIES_COLOURS, Scale
from geo_dengue.export.web.geometry import encode
from geo_dengue.export.web.page import legend, png_address, rounded, write_map_page
from geo_dengue.language.notices import Notice
from geo_dengue.language.wording import Language
from geo_dengue.towns.outcomes import TownOutcomes
from geo_dengue.towns.run import NetworkRun

_GRAIN = 200  # about 20 m
_MOST_LINKS = 400
_LINKS_RANKED = 10


def _shapes(run: NetworkRun, shapes: Any) -> list[Any]:
    west, south, east, north = run.bounds
    return encode(shapes, 4326, max(east - west, north - south) / 8000, grain=_GRAIN)


def _strategy(
    run: NetworkRun, outcome: TownOutcomes, colour: str, language: Language
) -> dict[str, object]:
    def curves(shares: Any) -> list[Any]:
        return [
            rounded(town, 1 if run.measure == "removed" else 0) for town in run.measured(shares).T
        ]

    strategy: dict[str, Any] = {
        "label": language(f"strategies.{outcome.name}"),
        "colour": colour,
        "totals": {"values": rounded(run.reporting * outcome.totals, 0)},
        "curves": {"values": curves(outcome.removed)},
        "stills": {key: rounded(view.values, 6) for key, view in still_views(run, outcome).items()},
    }
    for part, interval, shown in (
        ("totals", outcome.totals_interval, lambda each: rounded(run.reporting * each, 0)),
        ("curves", outcome.removed_interval, curves),
        ("stills", outcome.onset_interval, lambda each: rounded(each, 0)),
    ):
        if interval is not None:
            strategy[part] |= {"low": shown(interval[0]), "high": shown(interval[1])}
    return strategy


def _legend(scale: Scale, key: str, language: Language) -> dict[str, object]:
    return legend(scale, language(f"legends.{key}"), language) | {"breaks": scale.edges[1:-1]}


def _links(run: NetworkRun) -> list[list[float]]:
    """Those that spread the most, as two towns' positions and a width from 0 to 1."""
    links = run.links.nsmallest(_MOST_LINKS, "spread_rank")
    place = {code: index for index, code in enumerate(run.towns["ibge_code"])}
    widths = np.sqrt(links["flow"] / links["flow"].quantile(0.95)).clip(upper=1).round(2)
    ends = links["origin_code"].map(place), links["destination_code"].map(place)
    return [list(link) for link in zip(*ends, widths, strict=True)]


def _belt_table(run: NetworkRun, language: Language) -> list[list[str]]:
    """The headings, then a row for each choice of towns."""
    if run.belt is None:
        return []
    counts = {run.belt["day"]: "infected", run.days: "infected_at_end"}
    headings = [language("network.control_in"), language("network.towns")]
    headings += [
        *(language("network.infected_by", day=day) for day in counts),
        language("city.cost"),
    ]
    rows = [
        [
            language(f"strategies.{name}"),
            language.number(len(each["towns"])),
            *(language.number(each[key], 0) for key in counts.values()),
            f"{run.belt['currency']} {language.number(each['cost'], 0)}",
        ]
        for name, each in run.belt["comparison"].items()
    ]
    return [headings, *rows]


def write_page(run: NetworkRun, folder: Path, language: Language, notices: list[Notice]) -> None:
    """Also writes ``overview.png``, which the page shows where scripts cannot run."""
    (folder / "overview.png").write_bytes(overview := overview_png(run, language))
    towns, date, credit = run.towns, run.scenario.start_date, words.credit(run, language)
    scales = {run.measure: measure_scale(run)}
    scales |= {key: view.scale for key, view in still_views(run, run.outcomes[0]).items()}
    strategies = [
        _strategy(run, outcome, colour, language)
        for outcome, colour in zip(run.outcomes, SERIES_COLOURS, strict=False)
    ]
    data = {
        "credit": credit,
        "grain": _GRAIN,
        "startDate": date and date.isoformat(),
        "frameDays": run.frame_days,
        "openingDay": run.telling_day,
        "decimals": int(run.measure == "removed"),
        "legends": {key: _legend(scale, key, language) for key, scale in scales.items()},
        "strategies": strategies,
        "towns": {
            column: towns[column].tolist()
            for column in (
                "ibge_code",
                "name",
                "state",
                "population",
                "in_belt",
                "spread_rank",
                "links",
            )
        },
        "seats": towns[["latitude", "longitude"]].round(4).to_numpy().tolist(),
        "shapes": None if run.is_at_seats else _shapes(run, towns.geometry),
        "others": _shapes(run, shapely.get_parts(run.others.to_numpy())),
        "links": _links(run),
        "showLinks": len(run.links) <= _MOST_LINKS,
    }
    leading = run.links[run.links["spread"] > 0].nsmallest(_LINKS_RANKED, "spread_rank")
    write_map_page(
        folder / "map.html",
        "network.html",
        language,
        bounds=run.bounds,
        data=data,
        title=words.title(run, language),
        subject=language("network.subject"),
        banner=language("network.seats_banner") if run.is_at_seats else None,
        answer=words.answer(run, language),
        overview=png_address(overview),
        strategies=[strategy["label"] for strategy in strategies],
        views={key: language(f"layers.{key}") for key in scales},
        measure=run.measure,
        is_ensemble=bool(run.scenario.ensemble.runs),
        belt_table=_belt_table(run, language),
        belt_names=", ".join(sorted(towns["name"][towns["in_belt"]])),
        protected=words.protected_names(run),
        link_rows=[
            [f"{link.origin} – {link.destination}", language.number(link.spread, 4)]
            for link in rows_of(leading)
        ],
        limits=words.limits(run, language),
        warnings=[notice.text(language) for notice in notices if notice.key != "at_seats"],
        credit=credit,
    )
