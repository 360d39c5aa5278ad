"""Compressed files as file objects.

None of them has a `fileno`, with which NumPy and others would go around it to the compressed bytes.
"""

import builtins
import io
import os
import threading
from contextlib import ExitStack
from typing import Any, BinaryIO, Literal, Protocol, TypeAlias, cast, overload

from huffpack import _native
from huffpack._buffers import Buffer, flat_bytes
from huffpack._modes import Mode, check_mode


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | Readable | Writable

_BLOCK_SIZE = 1 << 20


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    compression: Mode = "standard",
) -> BinaryIO: ...


@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    compression: Mode = "standard",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...


@overload
def open(
    file: File,
    mode: str,
    *,
    compression: Mode = "standard",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> BinaryIO | io.TextIOWrapper: ...


def open(
    file: File,
    mode: str = "rb",
    *,
    compression: Mode = "standard",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> BinaryIO | io.TextIOWrapper:
    """Open a compressed file, as `gzip.open` does.

    `file` is a path, or a binary file object, which is left open. `mode` is "r", "w", "x" or "a",
    and then "t" for text or perhaps "b". `compression` is the `mode` of `huffpack.compress`.
    """
    access, form = mode[:1], mode[1:]
    if access not in ("r", "w", "x", "a") or form not in ("", "b", "t"):
        raise ValueError(f"invalid mode {mode!r}: use r, w, x or a, and then perhaps b or t")
    check_mode(compression)
    if form == "t":
        encoding = io.text_encoding(encoding)
        # A wrong argument must fail before the file is emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are only for text modes")

    owned = ExitStack()
    inner: Any = file
    if isinstance(file, str | bytes | os.PathLike):
        inner = owned.enter_context(builtins.open(file, access + "b", buffering=0))  # noqa: SIM115
    elif isinstance(file, io.TextIOBase) or not hasattr(file, "read" if access == "r" else "write"):
        raise TypeError(f"file must be a path or a binary file object, not {type(file).__name__}")

    if access == "r":
        binary = cast(BinaryIO, io.BufferedReader(_Reader(inner, owned), _BLOCK_SIZE // 16))
    else:
        writer = _WriterUnderText if form == "t" else _Writer
        binary = cast(BinaryIO, writer(inner, owned, compression))
    return io.TextIOWrapper(binary, encoding, errors, newline) if form == "t" else binary


class _Reader(io.RawIOBase):
    """The BufferedReader around it keeps threads apart, and refuses calls once it is closed."""

    mode = "rb"

    def __init__(self, file: Readable, owned: ExitStack) -> None:
        self._file, self._owned = file, owned
        self._decoder = _native.Decoder(file)
        self.name = getattr(file, "name", "")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        seekable = getattr(self._file, "seekable", None)
        return bool(seekable()) if seekable else hasattr(self._file, "seek")

    def readinto(self, buffer: Buffer, /) -> int:
        return self._decoder.readinto(flat_bytes(buffer))

    def readall(self) -> bytes:
        output, block = io.BytesIO(), memoryview(bytearray(_BLOCK_SIZE))
        while length := self._decoder.readinto(block):
            output.write(block[:length])
        return output.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return self._decoder.seek(offset, whence)

    def tell(self) -> int:
        return self._decoder.tell()

    def close(self) -> None:
        with self._owned:
            super().close()


class _Writer(io.BufferedIOBase):
    """Writes one frame. Until it is closed, the file reads as cut short."""

    mode = "wb"

    def __init__(self, file: Writable, owned: ExitStack, mode: Mode) -> None:
        self._file, self._owned = file, owned
        self._is_raw = isinstance(file, io.RawIOBase)
        self._encoder = _native.Encoder(mode)
        self._position = 0
        self._lock = threading.RLock()
        self.name = getattr(file, "name", "")

    def writable(self) -> bool:
        return True

    def write(self, data: Buffer, /) -> int:
        view, done = flat_bytes(data), 0
        with self._lock:
            self._check_open()
            while done < len(view):
                length = self._encoder.write(view[done:])
                done += length
                self._position += length
                self._drain()
        return done

    def tell(self) -> int:
        self._check_open()
        return self._position

    def flush(self) -> None:
        """End a block early, so that a reader can get all that has been written."""
        with self._lock:
            self._check_open()
            self._encoder.flush()
            self._drain()
            if hasattr(self._file, "flush"):
                self._file.flush()

    def close(self) -> None:
        with self._lock, self._owned:
            if not self.closed:
                self._encoder.finish()
                # This flushes, and counts the file as closed even if that fails.
                super().close()

    def _drain(self) -> None:
        self._encoder.drain(self._file, self._is_raw)

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")


class _WriterUnderText(_Writer):
    """TextIOWrapper has `tell`, and starts UTF-16 with its mark, only if the file claims this."""

    def seekable(self) -> bool:
        return True
