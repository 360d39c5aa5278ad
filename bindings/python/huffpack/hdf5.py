"""The HDF5 filter. Importing this module registers it with h5py, if that is installed."""

import ctypes
import importlib.util
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Final

from huffpack._modes import MODES, Mode, check_mode

__all__ = ["FILTER_ID", "PLUGIN_PATH", "Huff"]

FILTER_ID: Final = 36680
"""The filter's id, from HDF5's range for private use."""

PLUGIN_PATH: Final = str(Path(__file__).absolute().with_name("plugins"))
"""The folder for `HDF5_PLUGIN_PATH`, with which any program that uses HDF5 finds the filter."""


@dataclass(frozen=True)
class Huff(Mapping[str, Any]):
    """The arguments that choose the filter: `file.create_dataset(..., **Huff())`."""

    filter_id: ClassVar[int] = FILTER_ID

    mode: Mode = "standard"

    def __post_init__(self) -> None:
        check_mode(self.mode)

    @property
    def filter_options(self) -> tuple[int, ...]:
        return (MODES.index(self.mode),)

    def __getitem__(self, key: str) -> Any:
        return self._arguments()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arguments())

    def __len__(self) -> int:
        return len(self._arguments())

    def _arguments(self) -> dict[str, Any]:
        return {"compression": self.filter_id, "compression_opts": self.filter_options}


def _register_with_h5py() -> None:
    import h5py

    [library] = Path(PLUGIN_PATH).glob("*h5huff.*")
    plugin_info = ctypes.CDLL(str(library)).H5PLget_plugin_info
    plugin_info.restype = ctypes.c_void_p
    h5py.h5z.register_filter(plugin_info())
    # With this, `compression=Huff()` works too.
    h5py.filters.FilterRefBase.register(Huff)


if importlib.util.find_spec("h5py"):
    _register_with_h5py()
