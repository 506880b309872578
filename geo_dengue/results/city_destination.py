"""Where a neighbourhood run keeps its rasters, which may be too many for memory."""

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
    def __init__(self, options: CityOptions, command: str, district: District) -> None:
        needed = result_bytes(district.scenario, district.grid, on_disk=options.write)
        if not options.write and needed > (free := local_memory()):
            raise InputError(
                Message("results.results_need_gb_memory", needed=needed / 1e9, free=free / 1e9)
            )
        super().__init__(options, command, district.scenario.name, needed)
        self._seconds = options.checkpoint_every

    def store_for(self, district: District) -> Store:
        if not self.folder:
            return Store()
        return self.enter_context(checkpointing(self.folder, district, self._seconds))
