"""The codec for numcodecs, and so for Zarr format 2."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

import huffpack
from huffpack._buffers import Buffer
from huffpack._modes import Mode, check_mode

__all__ = ["Huff"]


class Huff(Codec):  # type: ignore[misc]
    """Makes one huff frame of each chunk.

    As with every codec of numcodecs, an array in Fortran order is taken in the order of its memory.
    Zarr keeps that order in its metadata.
    """

    codec_id = "huffpack.huff"

    def __init__(self, mode: Mode = "standard") -> None:
        self.mode = check_mode(mode)

    def encode(self, buf: Buffer) -> bytes:
        return huffpack.compress(ensure_contiguous_ndarray(buf), self.mode)

    def decode(self, buf: Buffer, out: Buffer | None = None) -> Any:
        """Return the bytes, or `out` filled with them, which must have exactly their size."""
        if out is None:
            return huffpack.decompress(buf)
        target = ensure_contiguous_ndarray(out)
        length = huffpack.decompress_into(buf, target)
        if length != target.nbytes:
            raise huffpack.Error(f"a chunk holds {length} bytes instead of {target.nbytes}")
        return out
