"""The codec for Zarr format 3. That for format 2 is `huffpack.numcodecs.Huff`."""

import asyncio
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import numpy.typing as npt
from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer
from zarr.core.common import JSON

import huffpack
from huffpack._modes import Mode, check_mode
from huffpack.numcodecs import Huff

__all__ = ["HuffCodec"]


@dataclass(frozen=True)
class HuffCodec(BytesBytesCodec):
    """Makes one huff frame of each chunk: `zarr.create_array(..., compressors=HuffCodec())`."""

    is_fixed_size = False

    mode: Mode = "standard"

    def __post_init__(self) -> None:
        check_mode(self.mode)

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        match {"configuration": {}, **data}:
            case {"name": Huff.codec_id, "configuration": dict(settings)}:
                if settings.keys() <= {"mode"}:
                    return cls(check_mode(settings.get("mode", "standard")))
        raise ValueError(f"this release of huffpack does not know the codec {data!r}")

    def to_dict(self) -> dict[str, JSON]:
        return {"name": Huff.codec_id, "configuration": {"mode": self.mode}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a compressed chunk depends on its values")

    def _encode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        limit = _limit(chunk_spec)
        if limit is not None and len(chunk_data) > limit:
            raise ValueError(
                f"the codecs before huff have grown a chunk to {len(chunk_data)} bytes, and huff "
                f"would read back only {limit}: put huff before them, or inside the shards"
            )
        frame = huffpack.compress(_contiguous(chunk_data), self.mode)
        return chunk_spec.prototype.buffer.from_bytes(frame)

    def _decode_sync(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        original = huffpack.decompress(_contiguous(chunk_data), _limit(chunk_spec))
        return chunk_spec.prototype.buffer.from_bytes(original)

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _contiguous(chunk_data: Buffer) -> npt.NDArray[np.uint8]:
    """Zarr hands on a strided view of the caller's array where an item is one byte."""
    return np.ascontiguousarray(chunk_data.as_numpy_array())


def _limit(chunk_spec: ArraySpec) -> int | None:
    """The most that a chunk may hold. Stores rely on it, so it must never shrink.

    Zarr does not tell a codec what those before it add, such as a checksum or a shard's index, so
    this leaves room. Zarr itself refuses a chunk whose final size is not exact.
    """
    dtype = chunk_spec.dtype.to_native_dtype()
    if dtype.hasobject:
        # The values vary in length.
        return None
    return 2 * math.prod(chunk_spec.shape) * dtype.itemsize + 4096
