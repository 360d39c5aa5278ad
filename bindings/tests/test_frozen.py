"""Stores and files that earlier releases wrote."""

import h5py
import pytest
import zarr
from numpy.testing import assert_array_equal

from freeze import FROZEN, arrays


def assert_has_the_arrays(group):
    for key, values in arrays().items():
        assert_array_equal(group[key][...], values, strict=True)


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.zarr")), ids=lambda path: path.name)
def test_zarr(path):
    assert_has_the_arrays(zarr.open_group(path, mode="r"))


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.h5")), ids=lambda path: path.name)
def test_hdf5(path):
    with h5py.File(path) as file:
        assert_has_the_arrays(file)
