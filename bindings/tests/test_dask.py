"""xarray on a real cluster of two worker processes, on loopback."""

import os

import numpy as np
import pytest
import xarray as xr
from dask.distributed import Client, LocalCluster, get_task_stream

import huffpack
from huffpack.numcodecs import Huff
from huffpack.zarr import HuffCodec
from support import flip, walk

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

WINDS = xr.Dataset({"wind": (("time", "y", "x"), walk(64, 50, 60, dtype="f4"))})


@pytest.fixture(scope="module")
def client():
    # Even without a dashboard the scheduler serves HTTP, and would want port 8787 for it.
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
        yield client


def write(path, zarr_format):
    encoding = {"wind": {"compressors": [{2: Huff, 3: HuffCodec}[zarr_format]()]}}
    WINDS.chunk(time=2).to_zarr(path, zarr_format=zarr_format, encoding=encoding)


@pytest.mark.parametrize(("zarr_format", "chunk"), [(2, "wind/0.0.0"), (3, "wind/c/0/0/0")])
def test_both_workers_write_and_read(client, tmp_path, zarr_format, chunk):
    with get_task_stream(client) as stream:
        write(tmp_path, zarr_format)
        read = xr.open_zarr(tmp_path).compute()
    assert len({task["worker"] for task in stream.data}) == 2
    assert read.identical(WINDS)
    first = huffpack.decompress((tmp_path / chunk).read_bytes())
    assert np.array_equal(np.frombuffer(first, "<f4"), WINDS.wind[:2].values.ravel())


def test_damage_on_a_worker_reaches_the_client(client, tmp_path):
    write(tmp_path, 3)
    chunk = tmp_path / "wind/c/5/0/0"
    chunk.write_bytes(flip(chunk.read_bytes(), 100))
    with pytest.raises(huffpack.Error, match="damaged"):
        xr.open_zarr(tmp_path).compute()
