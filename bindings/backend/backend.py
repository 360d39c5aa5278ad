"""The build backend: maturin's, with the huff command and the HDF5 plugin added to each wheel.

maturin builds one crate. This builds the other two, and puts them where it looks for files.
"""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import maturin

WHEEL_DATA = Path("bindings/huffpack.data")
PLUGINS = Path("bindings/python/huffpack/plugins")

# maturin would warn that it is not the backend.
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def cargo_build(name: str, *arguments: str) -> Path:
    """Build the program or library `name`, and return its file."""
    command = ["cargo", "build", "--release", "--locked", *arguments]
    command.append("--message-format=json-render-diagnostics")
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    [artifact] = (
        message
        for message in map(json.loads, output.splitlines())
        if message["reason"] == "compiler-artifact" and message["target"]["name"] == name
    )
    return Path(artifact["filenames"][0])


def install(file: Path, folder: Path) -> None:
    # A process may have the earlier file loaded, so that is not written to.
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    shutil.copy(file, folder)


@contextmanager
def data_folder() -> Iterator[None]:
    """maturin insists on it, even for an sdist."""
    WHEEL_DATA.mkdir(exist_ok=True)
    try:
        yield
    finally:
        shutil.rmtree(WHEEL_DATA)


@contextmanager
def command_and_plugin() -> Iterator[None]:
    with data_folder():
        install(cargo_build("huff", "--bin=huff"), WHEEL_DATA / "scripts")
        install(cargo_build("h5huff", "--manifest-path=bindings/hdf5/Cargo.toml"), PLUGINS)
        yield


build_wheel = command_and_plugin()(maturin.build_wheel)
build_editable = command_and_plugin()(maturin.build_editable)
build_sdist = data_folder()(maturin.build_sdist)
