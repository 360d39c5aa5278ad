"""`compress` and `decompress` beside the Rust library's own, on one thread and on two."""

import ctypes
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import TypeAlias

import huffpack
from measure import Array, best_times, print_header, print_row

Call: TypeAlias = Callable[[bytes], object]

MIB = 1 << 20
ROUNDS = 15


def load_baseline() -> dict[str, Call]:
    """Build `baseline.rs`. Calls through ctypes release the GIL too."""
    folder = Path(__file__).parent
    target = folder.parent / "target"
    command = ["cargo", "build", "--quiet", "--release", "--locked", f"--target-dir={target}"]
    subprocess.run(command, cwd=folder, check=True)
    suffix = "dylib" if sys.platform == "darwin" else "so"
    library = ctypes.CDLL(str(target / f"release/libbaseline.{suffix}"))

    def call(name: str, data: bytes) -> None:
        function = getattr(library, f"baseline_{name}")
        function.restype = ctypes.c_size_t
        if not function(data, ctypes.c_size_t(len(data))):
            raise RuntimeError("the installed package is not that of this checkout")

    return {name: partial(call, name) for name in ("compress", "decompress")}


def speeds(name: str, sides: dict[str, Call], original: bytes) -> dict[str, float]:
    """In MB/s of the original."""
    data = original if name == "compress" else huffpack.compress(original)
    times = best_times({side: partial(call, data) for side, call in sides.items()}, ROUNDS)
    return {side: len(original) / time / 1e6 for side, time in times.items()}


def gain_of_two_threads(call: Call, inputs: Sequence[bytes]) -> float:
    """Each of two jobs goes through a copy of its own of the inputs."""
    jobs = [[bytes(bytearray(data)) for data in inputs] for _ in range(2)]

    def work(job: list[bytes]) -> None:
        for data in job:
            call(data)

    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        calls = {"one": lambda: list(one.map(work, jobs)), "two": lambda: list(two.map(work, jobs))}
        times = best_times(calls, ROUNDS)
    return times["one"] / times["two"]


def report(arrays: Sequence[Array]) -> None:
    rust = load_baseline()
    whole = [values.tobytes() for values in arrays if values.nbytes >= MIB]
    joined = b"".join(whole)
    inputs = {
        "the first MiB of each array": [data[:MIB] for data in whole],
        "each array of 1 MiB or more": whole,
        f"those joined, {len(joined) // MIB} MiB": [joined],
    }

    print_header("Call", "Rust, MB/s", "Python, MB/s", "Python / Rust")
    for name in rust:
        sides = {"Rust": rust[name], "Python": getattr(huffpack, name)}
        for title, originals in inputs.items():
            each = [speeds(name, sides, original) for original in originals]
            theirs, ours = (geometric_mean(speed[side] for speed in each) for side in sides)
            print_row(f"`{name}`, {title}", f"{theirs:.0f}", f"{ours:.0f}", f"{ours / theirs:.2f}")

    print_header("Two threads / one", "Rust", "Python")
    for name, data in ("compress", whole), ("decompress", list(map(huffpack.compress, whole))):
        gains = (gain_of_two_threads(call, data) for call in (rust[name], getattr(huffpack, name)))
        print_row(f"`{name}`", *(f"{gain:.2f}" for gain in gains))
