"""Whole writes and reads through Zarr and h5py, to files in the temporary folder."""

import math
import tempfile
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any, TypeAlias

import h5py
import hdf5plugin
import numpy as np
import zarr
from zarr.codecs import BloscCodec, GzipCodec
from zarr.codecs.numcodecs import PCodec, Shuffle

from huffpack.hdf5 import Huff
from huffpack.zarr import HuffCodec
from measure import Array, print_header, print_row

Settings: TypeAlias = Mapping[str, Any]

CHUNK_SIZES = {"64 kB": 64_000, "1 MB": 1_000_000}
ROUNDS = 3


def zarr_codecs(values: Array) -> dict[str, Settings]:
    shuffle = Shuffle(elementsize=values.itemsize)
    return {
        "huff": {"compressors": HuffCodec()},
        "huff, fast": {"compressors": HuffCodec("fast")},
        "zstd, Zarr's default": {},
        "Blosc, zstd 5, shuffle": {
            "compressors": BloscCodec(cname="zstd", clevel=5, shuffle="shuffle")
        },
        "gzip 4, shuffle": {"compressors": [shuffle, GzipCodec(level=4)]},
        "pcodec": {"serializer": PCodec(), "compressors": None},
    }


def write_zarr(path: Path, values: Array, settings: Settings) -> None:
    zarr.create_array(path, shape=values.shape, dtype=values.dtype, **settings)[...] = values


def read_zarr(path: Path) -> Array:
    return np.asarray(zarr.open_array(path, mode="r")[...])


def hdf5_codecs(values: Array) -> dict[str, Settings]:
    return {
        "huff": Huff(),
        "huff, fast": Huff("fast"),
        "huff, shuffle": {"shuffle": True, **Huff()},
        "zstd 3": hdf5plugin.Zstd(clevel=3),
        "Blosc, zstd 5, shuffle": hdf5plugin.Blosc("zstd", 5, hdf5plugin.Blosc.SHUFFLE),
        "gzip 4, shuffle": {"shuffle": True, "compression": "gzip", "compression_opts": 4},
    }


def write_hdf5(path: Path, values: Array, settings: Settings) -> None:
    with h5py.File(path, "w") as file:
        file.create_dataset("values", data=values, **settings)


def read_hdf5(path: Path) -> Array:
    with h5py.File(path) as file:
        return np.asarray(file["values"][...])


@dataclass(frozen=True)
class Library:
    name: str
    codecs: Callable[[Array], dict[str, Settings]]
    write: Callable[[Path, Array, Settings], None]
    read: Callable[[Path], Array]


@dataclass(frozen=True)
class Result:
    """The size in percent, and the speeds in MB/s."""

    size: float
    write: float
    read: float


def chunk_shape(values: Array, most_bytes: int) -> tuple[int, ...]:
    """Cut the longest side into one more piece until a chunk fits."""
    pieces, shape = [1] * values.ndim, list(values.shape)
    while math.prod(shape) * values.itemsize > most_bytes:
        axis = shape.index(max(shape))
        pieces[axis] += 1
        shape[axis] = math.ceil(values.shape[axis] / pieces[axis])
    return tuple(shape)


def write_and_read(library: Library, values: Array, settings: Settings) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "store")
        start = time.perf_counter()
        library.write(path, values, settings)
        written = time.perf_counter()
        copy = library.read(path)
        end = time.perf_counter()
        size = sum(file.stat().st_size for file in Path(folder).rglob("*") if file.is_file())
    if copy.tobytes() != values.tobytes():
        raise RuntimeError(f"{library.name} with {settings} gave back other values")
    megabytes = values.nbytes / 1e6
    return Result(
        100 * size / values.nbytes, megabytes / (written - start), megabytes / (end - written)
    )


def race(library: Library, values: Array, chunk_size: int) -> dict[str, Result]:
    """The codecs take turns, and the best speed of each counts."""
    codecs, chunks = library.codecs(values), chunk_shape(values, chunk_size)
    runs: dict[str, list[Result]] = {name: [] for name in codecs}
    for _ in range(ROUNDS):
        for name, settings in codecs.items():
            runs[name].append(write_and_read(library, values, {"chunks": chunks, **settings}))
    return {
        name: Result(each[0].size, max(run.write for run in each), max(run.read for run in each))
        for name, each in runs.items()
    }


def report(arrays: Sequence[Array]) -> None:
    warnings.filterwarnings("ignore", "Numcodecs codecs are not in the Zarr version 3")
    for library in (
        Library("Zarr", zarr_codecs, write_zarr, read_zarr),
        Library("h5py", hdf5_codecs, write_hdf5, read_hdf5),
    ):
        for title, chunk_size in CHUNK_SIZES.items():
            races = [race(library, values, chunk_size) for values in arrays]
            columns = "Size", "Write, MB/s", "Read, MB/s", "Arrays 1% smaller than with huff"
            print_header(f"{library.name}, chunks of {title}", *columns)
            for name in races[0]:
                print_row(
                    name,
                    f"{geometric_mean(each[name].size for each in races):.1f}%",
                    f"{geometric_mean(each[name].write for each in races):.0f}",
                    f"{geometric_mean(each[name].read for each in races):.0f}",
                    str(sum(each[name].size < 0.99 * each["huff"].size for each in races)),
                )
