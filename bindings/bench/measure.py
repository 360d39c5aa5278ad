"""What the benchmarks share: the arrays, taking turns, and Markdown."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

Array: TypeAlias = npt.NDArray[Any]

# Files of bare little-endian values, by their suffix. The last holds pairs of floats.
RAW_TYPES = {".u16": "<u2", ".i16": "<i2", ".i32": "<i4", ".f32": "<f4", ".cf32": "<f4"}


def load_npy(path: Path) -> Array:
    """Of a file that was cut to size, this gives the whole rows that are left."""
    with path.open("rb") as file:
        np.lib.format.read_magic(file)
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(file)
        values = np.fromfile(file, dtype)
    row = (shape[::-1] if is_fortran else shape)[1:]
    return values[: len(values) - len(values) % math.prod(row)].reshape(-1, *row)


def load_arrays(folders: Iterable[Path]) -> dict[str, Array]:
    arrays = {}
    for path in sorted(path for folder in folders for path in folder.iterdir()):
        if path.suffix == ".npy":
            arrays[path.name] = load_npy(path)
        elif path.suffix in RAW_TYPES:
            arrays[path.name] = np.fromfile(path, RAW_TYPES[path.suffix])
    return arrays


def best_times(calls: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The calls take turns, so that a machine whose speed drifts treats them alike."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
