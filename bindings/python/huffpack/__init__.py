"""A fast Huffman compressor, at its best on arrays of numbers.

`compress`, `decompress` and `decompress_into` work on buffers, and `open` on files. The modules
`huffpack.zarr`, `huffpack.numcodecs` and `huffpack.hdf5` have the codecs for stored arrays.
"""

import operator
import sys

from huffpack import _native
from huffpack._buffers import Buffer, flat_bytes
from huffpack._files import open
from huffpack._modes import Mode, check_mode

__all__ = ["Error", "Mode", "compress", "decompress", "decompress_into", "open"]
__version__: str = _native.VERSION


class Error(Exception):
    """The data is damaged, is not huff's, or holds more than is allowed."""


def compress(data: Buffer, mode: Mode = "standard", threads: int | None = 1) -> bytes:
    """Compress the bytes of `data` to one frame, which holds no type or shape.

    An array that is not contiguous in C order raises ValueError. `threads` is the most to use, or
    None to go by the number of cores. It does not change the result.
    """
    if threads is not None and operator.index(threads) < 1:
        raise ValueError(f"threads must be at least 1, or None, not {threads}")
    threads = threads and min(operator.index(threads), sys.maxsize)
    return _native.compress(flat_bytes(data), check_mode(mode), threads)


def decompress(data: Buffer, limit: int | None = None) -> bytes:
    """Decompress all the frames in `data`.

    If they hold more than `limit` bytes, Error is raised before anything is allocated. Set it for
    data that you do not trust: 16 bytes can stand for 1 MiB.
    """
    limit = sys.maxsize if limit is None else min(operator.index(limit), sys.maxsize)
    if limit < 0:
        raise ValueError(f"limit must be at least 0, or None, not {limit}")
    return _native.decompress(flat_bytes(data), limit)


def decompress_into(data: Buffer, out: Buffer) -> int:
    """Decompress all the frames in `data` to the front of `out`, and return their length.

    `out` must be writable and contiguous in C order. If it is too short, Error is raised and it is
    left as it was. After damage it holds the blocks before, and zeros in place of the damaged one.
    """
    return _native.decompress_into(flat_bytes(data), flat_bytes(out))
