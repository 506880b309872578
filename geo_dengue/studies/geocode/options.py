"""The options of `geocode`."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, ClassVar

from geo_dengue.inputs.options.declaring import Columns, Offline, Option, OutputOptions
from geo_dengue.inputs.options.place import Corrections, Faces, Register, Town, as_layers
from geo_dengue.language.errors import require_choice
from geo_dengue.language.messages import Message
from geo_dengue.scenarios.memory_table import TableLike


@dataclass(frozen=True)
class GeocodeOptions(OutputOptions):
    """What `geocode` takes."""

    file: Annotated[TableLike, Option("A line list, or a folder or zip of several.", "FILE")]
    _: KW_ONLY
    town: Town = None
    addresses: Register = None
    osm: Annotated[
        TableLike | None, Option("OpenStreetMap data, for its streets.", "FILE", key="area.osm")
    ] = None
    faces: Faces = None
    layers: Annotated[
        Mapping[str, TableLike] | None,
        Option(
            "Your own streets or neighbourhoods, with their names.",
            "KIND=FILE",
            key="layers",
            as_key=as_layers,
            flag="--layer",
        ),
    ] = None
    corrections: Corrections = None
    column: Columns = None
    offline: Offline = False

    refresh: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for kind in self.layers or ():
            require_choice(Message("results.layer"), kind, ["streets", "neighbourhoods"])
