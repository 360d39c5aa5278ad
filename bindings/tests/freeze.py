"""Adds two Zarr stores and an HDF5 file to `frozen`: `python freeze.py NAME MODE`.

Every later release must read them, so neither they nor the arrays here may ever change.
"""

import sys
from pathlib import Path

import h5py
import numpy as np
import zarr

import huffpack.hdf5
import huffpack.numcodecs
import huffpack.zarr

FROZEN = Path(__file__).with_name("frozen")
CHUNKS = (40, 64)


def arrays():
    """A smooth grid, a few distinct values in a wide type, and rows that repeat."""
    row, column = np.indices((48, 64), "i8")
    scattered = (row * 64 + column) ** 3 % 1009
    return {
        "smooth": (row * row + 3 * row * column + scattered % 4).astype("<i2"),
        "levels": ((scattered % 13) ** 5 / 7).astype("<f8"),
        "repeats": ((row % 5 * 64 + column) ** 3 % 1009 % 251).astype("u1"),
    }


def freeze(name, mode):
    codecs = {2: huffpack.numcodecs.Huff(mode), 3: huffpack.zarr.HuffCodec(mode)}
    for zarr_format, codec in codecs.items():
        path = FROZEN / f"{name}-format{zarr_format}.zarr"
        group = zarr.open_group(path, mode="w-", zarr_format=zarr_format)
        for key, values in arrays().items():
            group.create_array(key, data=values, chunks=CHUNKS, compressors=codec)
    with h5py.File(FROZEN / f"{name}.h5", "x") as file:
        for key, values in arrays().items():
            file.create_dataset(key, data=values, chunks=CHUNKS, **huffpack.hdf5.Huff(mode))


if __name__ == "__main__":
    freeze(*sys.argv[1:])
