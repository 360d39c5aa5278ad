"""Any buffer as a flat one of bytes, without a copy."""

import re
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias


class _Array(Protocol):
    """NumPy's stubs make an array a buffer only from Python 3.12 on."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...


if TYPE_CHECKING:
    import typing_extensions

    Buffer: TypeAlias = typing_extensions.Buffer | _Array
else:
    Buffer = object

_FIELD_NAMES = re.compile(":[^:]*:")


def flat_bytes(data: Buffer) -> memoryview:
    """Refuse memory that is not in the order of the values, or that holds only their addresses."""
    view = _view(data)
    if "O" in view.format and "O" in _FIELD_NAMES.sub("", view.format):
        raise _holds_objects()
    if view.nbytes == 0:
        # A cast refuses any shape that has a zero.
        return memoryview(bytearray())
    if not view.c_contiguous:
        raise ValueError(
            "the buffer is not contiguous in C order, so its bytes are not in the order of its "
            "values: use numpy.ascontiguousarray(array), or array.T for one in Fortran order"
        )
    return view.cast("B")


def _view(data: Any) -> memoryview:
    try:
        return memoryview(data)
    except ValueError:
        # The buffer protocol cannot describe some of NumPy's types, such as datetimes.
        if not hasattr(data, "dtype"):
            raise
    if data.dtype.hasobject:
        raise _holds_objects()
    return memoryview(data.view(f"V{data.dtype.itemsize}"))


def _holds_objects() -> TypeError:
    return TypeError("the buffer holds references to objects, not their values")
