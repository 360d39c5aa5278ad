"""What the compressor aims for. Any reader opens the output of every mode."""

from typing import Literal, TypeAlias, get_args

Mode: TypeAlias = Literal["standard", "fast", "best", "plain"]

# HDF5 files hold a mode as its index here, so a new one goes last.
MODES: tuple[Mode, ...] = get_args(Mode)


def check_mode(mode: object) -> Mode:
    if mode not in MODES:
        raise ValueError(f"unknown mode {mode!r}: the modes are {', '.join(MODES)}")
    return MODES[MODES.index(mode)]
