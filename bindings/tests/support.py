"""Data and programs that the tests share."""

import os
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import numpy as np

import huffpack

MIB = 1 << 20
MODES = ["standard", "fast", "best", "plain"]
HUFF = Path(sysconfig.get_path("scripts"), "huff")

DTYPES = ["?", "u1", "<i2", ">i2", "f2", "<f4", ">f8", "c8", "S5", "U3", "M8[s]", "m8[ns]"]


def walk(*shape, dtype="<i2", seed=0):
    """A random walk, which compresses as a signal does."""
    steps = np.random.default_rng(seed).integers(-3, 4, shape)
    return steps.cumsum().reshape(shape).astype(dtype)


def signal_bytes(length, seed=0):
    return walk(length // 2 + 1, seed=seed).tobytes()[:length]


def flip(data, at):
    damaged = bytearray(data)
    damaged[at] ^= 0x10
    return bytes(damaged)


def zeros_frames(mebibytes):
    """A few bytes for each MiB that they hold."""
    return huffpack.compress(bytes(MIB)) * mebibytes


def run(*command, input=None, check=True, **variables):
    """Run a program with these variables in its environment, and with no other plugin path."""
    inherited = {name: value for name, value in os.environ.items() if name != "HDF5_PLUGIN_PATH"}
    outcome = subprocess.run(
        command, input=input, env=inherited | variables, capture_output=True, timeout=300
    )
    if check:
        assert outcome.returncode == 0, outcome.stderr.decode()
    return outcome


def run_python(source, *arguments, **variables):
    """Run `source` in a new interpreter, and return what it prints."""
    outcome = run(sys.executable, "-c", textwrap.dedent(source), *arguments, **variables)
    return outcome.stdout.decode().strip()
