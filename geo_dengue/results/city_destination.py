"""A neighbourhood run keeps its rasters on disk, since they may be too many for memory."""

from geo_dengue.computing.cluster import local_memory
from geo_dengue.export.city.checkpoint import checkpointing
from geo_dengue.inputs.options.simulation import CityOptions
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.neighbourhood.district import District
from geo_dengue.neighbourhood.sizing import result_bytes
from geo_dengue.neighbourhood.store import Store
from geo_dengue.results.result import Destination


class CityDestination(Destination):
    """A destination that first checks that there is room for the run's rasters."""

    def __init__(self, options: CityOptions, command: str, district: District) -> None:
        needed = result_bytes(district.scenario, district.grid, on_disk=options.write)
        if not options.write:
            free = local_memory()
            if needed > free:
                raise InputError(
                    Message("results.not_enough_memory", needed=needed / 1e9, free=free / 1e9)
                )
        super().__init__(options, command, district.scenario.name, needed)
        self._checkpoint_seconds = options.checkpoint_every

    def store_for(self, district: District) -> Store:
        """Return where the run puts its frames: a checkpoint beside the folder, or memory."""
        if not self.folder:
            return Store()
        return self.enter_context(checkpointing(self.folder, district, self._checkpoint_seconds))
