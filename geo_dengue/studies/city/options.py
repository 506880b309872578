"""The options of `city`, which `plan` has too."""

import datetime
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Literal, TypeAlias

from geo_dengue.errors import InputError
from geo_dengue.memory_table import PathLike, TableLike, source_of
from geo_dengue.messages import Message
from geo_dengue.options import Columns, Offline, Option, OutputOptions, Scheduler
from geo_dengue.sources.dates import as_date


def as_layers(layers: Mapping[str, TableLike]) -> list[dict[str, object]]:
    return [{"kind": kind, "file": source_of(file, kind)} for kind, file in layers.items()]


Town: TypeAlias = Annotated[
    str | int | None,
    Option(
        "The town's IBGE code or name.",
        "TOWN",
        default="the list's own",
        key="addresses.town",
        as_key=str,
    ),
]
Register: TypeAlias = Annotated[
    TableLike | None,
    Option(
        "IBGE's register of addresses (CNEFE).",
        "FILE",
        default="downloaded once",
        key="addresses.file",
    ),
]
Faces: TypeAlias = Annotated[
    TableLike | None,
    Option(
        "IBGE's street faces: a state's zip, or a town's file.",
        "FILE",
        default="downloaded once",
        key="area.faces",
    ),
]
Corrections: TypeAlias = Annotated[
    TableLike | None,
    Option(
        "A corrected to_review.xlsx.", "FILE", default="the last run's", key="addresses.corrections"
    ),
]


@dataclass(frozen=True)
class PlaceOptions(OutputOptions):
    """A place, and what is known of it."""

    name: Annotated[
        PathLike, Option("A shipped scenario, a TOML file, or a new name with a location.")
    ]
    _: KW_ONLY
    place: Annotated[
        str | None,
        Option("A place to look up, such as 'Copacabana, Rio'.", "TEXT", key="area.place"),
    ] = None
    center: Annotated[
        tuple[float, float] | None,
        Option("The centre of a square, in degrees.", "LAT,LON", key="area.center"),
    ] = None
    size: Annotated[
        float | None, Option("The side of the square.", "METRES", default="1000", key="area.size")
    ] = None
    boundary: Annotated[
        TableLike | None, Option("Polygons that outline the area.", "FILE", key="area.boundary")
    ] = None
    osm: Annotated[
        TableLike | None,
        Option(
            "OpenStreetMap data: XML, PBF, Overpass's JSON, or GeoJSON.", "FILE", key="area.osm"
        ),
    ] = None
    faces: Faces = None
    layers: Annotated[
        Mapping[str, TableLike] | None,
        Option(
            "Your own buildings, blocks, streets, parks, beach, water, sea or neighbourhoods.",
            "KIND=FILE",
            key="layers",
            as_key=as_layers,
            flag="--layer",
        ),
    ] = None
    no_osm: Annotated[
        bool, Option("Use your own layers alone.", key="area.source", as_key=lambda _: "own")
    ] = False
    schematic: Annotated[
        bool,
        Option(
            "Use a shipped scenario's drawing.", key="area.source", as_key=lambda _: "schematic"
        ),
    ] = False
    weather: Annotated[
        TableLike | None, Option("Rain, temperature and wind.", "FILE", key="weather.file")
    ] = None
    traps: Annotated[
        TableLike | None,
        Option("Counts with coordinates, to map breeding sites.", "FILE", key="traps.file"),
    ] = None
    cases: Annotated[
        TableLike | None,
        Option("Cases: a line list, points, or counts by area.", "FILE", key="dengue.cases"),
    ] = None
    town: Town = None
    addresses: Register = None
    corrections: Corrections = None
    people: Annotated[
        TableLike | None,
        Option("Census polygons.", "FILE", default="IBGE's tracts", key="people.file"),
    ] = None
    column: Columns = None
    refresh: Annotated[
        bool, Option("Download the map again, keeping the old one if that fails.")
    ] = False
    offline: Offline = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.schematic + self.no_osm + (self.osm is not None) > 1:
            raise InputError(
                Message("--schematic, --no-osm and --osm exclude each other. Give only one.")
            )
        if self.schematic and self.faces is not None:
            raise InputError(Message("--schematic and --faces exclude each other. Give only one."))


@dataclass(frozen=True, kw_only=True)
class CityOptions(PlaceOptions):
    resolution: Annotated[
        float | None, Option("The cell size.", "METRES", default="chosen", key="solver.resolution")
    ] = None
    days: Annotated[
        int | None, Option("How long to simulate.", "DAYS", default="42", key="days")
    ] = None
    save_every: Annotated[
        int | None, Option("The time between rasters.", "DAYS", default="1 or 7", key="save_every")
    ] = None
    scheme: Annotated[
        Literal["fitted", "published"] | str | None,
        Option(
            "'published' is Yamashita's (2018), on 5 m cells unless told.",
            default="fitted",
            key="solver.scheme",
        ),
    ] = None
    precision: Annotated[
        Literal["float32", "float64"] | str | None,
        Option("Of the solver's numbers.", default="float32", key="solver.precision"),
    ] = None
    established: Annotated[
        bool, Option("Start at equilibrium everywhere.", key="start.established")
    ] = False
    preset: Annotated[
        Literal["thesis", "field"] | str | None,
        Option(
            "The thesis's fixed rates, or measured ones that follow the weather. "
            "Weather, traps, larvae and cases imply 'field'.",
            key="preset",
        ),
    ] = None
    start_date: Annotated[
        datetime.date | str | None,
        Option(
            "The date of day 0.",
            "DATE",
            default="the weather's first day, or the latest case",
            key="start_date",
            as_key=lambda date: as_date(date, "--start-date"),
        ),
    ] = None
    fill_gaps: Annotated[
        bool, Option("Accept weather that lacks over a tenth of the days.", key="weather.fill_gaps")
    ] = False
    larvae: Annotated[
        TableLike | None,
        Option("Larval indices by area (LIRAa), instead of traps.", "FILE", key="larvae.file"),
    ] = None
    larvae_areas: Annotated[
        TableLike | None,
        Option("Those areas' polygons.", "FILE", default="the blocks", key="larvae.areas"),
    ] = None
    runs: Annotated[
        int | None,
        Option(
            "Also run so many other plausible sets of parameters.", "COUNT", key="uncertainty.runs"
        ),
    ] = None
    checkpoint_every: Annotated[
        float, Option("A run that is cut off resumes from the last checkpoint.", "SECONDS")
    ] = 60
    tile: Annotated[
        int | None, Option("The side of a worker's tiles.", "CELLS", default="chosen")
    ] = None
    scheduler: Scheduler = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.checkpoint_every >= 0 or (self.tile is not None and self.tile < 16):
            raise InputError(
                Message("--checkpoint-every cannot be negative, nor --tile under 16 cells.")
            )


@dataclass(frozen=True, kw_only=True)
class ComparisonOptions(CityOptions):
    compare: Annotated[
        bool,
        Option("Run a new place under the usual controls too, as the command does.", flag=False),
    ] = False
