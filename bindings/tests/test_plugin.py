"""The filter, in programs that find it through `HDF5_PLUGIN_PATH`."""

import h5py
import numpy as np
import pytest
import xarray as xr

import huffpack
from huffpack.hdf5 import FILTER_ID, PLUGIN_PATH, Huff
from support import flip, run, run_python, walk, zeros_frames

GRID = walk(100, 90)
PLUGIN = {"HDF5_PLUGIN_PATH": PLUGIN_PATH}


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "grid.nc"
    encoding = {"grid": {"chunksizes": (40, 50), **Huff()}}
    xr.Dataset({"grid": (("y", "x"), GRID)}).to_netcdf(path, engine="h5netcdf", encoding=encoding)
    assert first_chunk(path) == huffpack.compress(GRID[:40, :50].copy())
    return path


def first_chunk(path):
    with h5py.File(path) as file:
        return file["grid"].id.read_direct_chunk((0, 0))[1]


def test_h5dump(path):
    raw = path.with_suffix(".raw")
    command = ["h5dump", "-d", "grid", "-b", "LE", "-o", raw, path]
    assert run(*command, check=False).returncode != 0
    run(*command, **PLUGIN)
    assert raw.read_bytes() == GRID.tobytes()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda chunk: flip(chunk, 100), "damaged"),
        (lambda chunk: huffpack.compress(b"short"), "a chunk holds 5 bytes instead of 4000"),
        (lambda chunk: zeros_frames(1024), "a chunk holds 1073741824 bytes instead of 4000"),
    ],
    ids=["flipped", "too few values", "a GiB"],
)
def test_h5dump_names_the_damage(path, damage, message):
    damaged = damage(first_chunk(path))
    with h5py.File(path, "r+") as file:
        file["grid"].id.write_direct_chunk((0, 0), damaged)
    outcome = run("h5dump", "--enable-error-stack", path, check=False, **PLUGIN)
    assert outcome.returncode == 1
    assert f"huff: {message}" in outcome.stderr.decode()


def test_h5repack_removes_and_adds_the_filter(path):
    bare, packed = path.with_name("bare.h5"), path.with_name("packed.h5")
    run("h5repack", "-f", "NONE", path, bare, **PLUGIN)
    assert first_chunk(bare) == GRID[:40, :50].tobytes()
    run("h5repack", "-f", f"grid:UD={FILTER_ID},0,1,1", bare, packed, **PLUGIN)
    assert first_chunk(packed) == huffpack.compress(GRID[:40, :50].copy(), "fast")


def test_h5repack_changes_the_chunks(path):
    other = path.with_name("other.h5")
    run("h5repack", "-l", "grid:CHUNK=70x30", path, other, **PLUGIN)
    assert first_chunk(other) == huffpack.compress(GRID[:70, :30].copy())
    with h5py.File(other) as file:
        assert np.array_equal(file["grid"], GRID)


def test_nccopy(path):
    copy = path.with_name("copy.nc")
    run("nccopy", "-F", "none", path, copy, **PLUGIN)
    with h5py.File(copy) as file:
        assert file["grid"].id.get_create_plist().get_nfilters() == 0
        assert np.array_equal(file["grid"], GRID)


def test_netcdf4_and_h5py_in_one_process(path):
    """Each has its own copy of HDF5, and both load the one plugin."""
    source = """
        import h5py, netCDF4, sys
        for reader in [h5py.File, netCDF4.Dataset] * 2:
            with reader(sys.argv[1]) as file:
                print(file["grid"][:].sum())
        print("huffpack" in sys.modules)
    """
    assert run_python(source, path, **PLUGIN).split() == [str(GRID.sum())] * 4 + ["False"]


def test_the_filter_asks_the_copy_of_hdf5_that_called(path):
    source = f"""
        import netCDF4, h5py, sys
        netCDF4.Dataset(sys.argv[1])["grid"][:]
        with h5py.File(sys.argv[2], "w") as file:
            dataset = file.create_dataset("new", (99,), "i4", chunks=(25,), compression={FILTER_ID})
            print(dataset.id.get_create_plist().get_filter(0)[2])
    """
    assert run_python(source, path, path.with_name("new.h5"), **PLUGIN) == "(0, 100, 0)"
