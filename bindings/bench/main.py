"""Measures the installed package on the arrays in some folders, and prints Markdown tables.

Means are geometric, and each time is the best of several.
"""

import argparse
import platform
from importlib.metadata import version
from pathlib import Path

import calls
import stores
from measure import RAW_TYPES, load_arrays

PACKAGES = ["huffpack", "numpy", "zarr", "numcodecs", "pcodec", "h5py", "hdf5plugin"]
REPORTS = {"calls": calls.report, "stores": stores.report}


def main() -> None:
    suffixes = ", ".join([".npy", *RAW_TYPES])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help=f"with files that end in {suffixes}")
    parser.add_argument("--only", choices=REPORTS)
    arguments = parser.parse_args()
    try:
        arrays = load_arrays(arguments.folders)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if all(values.nbytes < calls.MIB for values in arrays.values()):
        parser.error(f"no file of 1 MiB or more ends in {suffixes}")

    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    print(f"Python {platform.python_version()}, {packages}.\n")
    print(f"{len(arrays)} arrays: {', '.join(arrays)}.")
    for name in [arguments.only] if arguments.only else REPORTS:
        REPORTS[name](list(arrays.values()))


if __name__ == "__main__":
    main()
