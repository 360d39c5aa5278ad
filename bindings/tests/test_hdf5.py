"""The filter, in h5py."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest

import huffpack
from huffpack.hdf5 import FILTER_ID, Huff
from support import HUFF, MODES, flip, run, run_python, walk, zeros_frames

GRID = walk(100, 90)


@pytest.fixture
def file(tmp_path):
    # Without a cache, each read and write goes through the filter.
    with h5py.File(tmp_path / "data.h5", "w", rdcc_nbytes=0) as file:
        yield file


def first_chunk(dataset):
    skipped_filters, chunk = dataset.id.read_direct_chunk((0,) * dataset.ndim)
    assert skipped_filters == 0
    return chunk


def parameters(dataset):
    return dataset.id.get_create_plist().get_filter_by_id(FILTER_ID)[1]


@pytest.mark.parametrize(("number", "mode"), list(enumerate(MODES)))
def test_a_chunk_is_a_frame_in_the_chosen_mode(file, number, mode):
    dataset = file.create_dataset("grid", data=GRID, chunks=(40, 50), **Huff(mode))
    assert np.array_equal(dataset, GRID)
    assert first_chunk(dataset) == huffpack.compress(GRID[:40, :50].copy(), mode)
    assert run(HUFF, "-d", input=first_chunk(dataset)).stdout == GRID[:40, :50].tobytes()
    stored = dataset.id.get_create_plist().get_filter(0)
    assert (stored[0], *stored[2:]) == (36680, (number, 4000, 0), b"huffpack.huff")


@pytest.mark.parametrize("compression", [Huff(), FILTER_ID])
def test_other_ways_to_choose_it(file, compression):
    dataset = file.create_dataset("grid", data=GRID, chunks=GRID.shape, compression=compression)
    assert first_chunk(dataset) == huffpack.compress(GRID)


def test_the_arguments_pickle_and_check_their_mode(file):
    assert pickle.loads(pickle.dumps(Huff("best"))) == Huff(mode="best") != Huff()
    with pytest.raises(ValueError, match="unknown mode 'quick'"):
        Huff("quick")
    with pytest.raises(ValueError, match="unknown mode 4"):
        file.create_dataset("grid", data=GRID, compression=FILTER_ID, compression_opts=(4,))


@pytest.mark.parametrize(
    "dtype",
    ["?", "u1", ">i2", "f2", ">f8", "c8", "S5", np.dtype([("a", "u1"), ("b", "f8")], align=True)],
    ids=str,
)
def test_every_type(file, dtype):
    values = GRID.astype(dtype)
    dataset = file.create_dataset("grid", data=values, chunks=(40, 50), **Huff())
    assert np.array_equal(dataset, values)
    assert len(huffpack.decompress(first_chunk(dataset))) == 2000 * values.itemsize


def test_strings_of_any_length(file):
    words = ["", "żółw", "long " * 1000] * 50
    dataset = file.create_dataset("words", data=words, dtype=h5py.string_dtype(), **Huff())
    assert dataset.asstr()[...].tolist() == words


@pytest.mark.parametrize(
    "values",
    [walk(1200, 1000), np.random.default_rng(0).integers(0, 256, 5000, "u1"), np.ones(1, "u1")],
    ids=["several blocks", "noise", "one byte"],
)
def test_chunks_that_are_large_or_grow(file, values):
    dataset = file.create_dataset("values", data=values, chunks=values.shape, **Huff())
    assert first_chunk(dataset) == huffpack.compress(values)
    assert np.array_equal(dataset, values)


@pytest.mark.parametrize(
    ("settings", "chunk_len"),
    [({"shuffle": True}, 4000), ({"fletcher32": True}, 4000), ({"scaleoffset": 0}, 0)],
    ids=str,
)
def test_with_other_filters(file, settings, chunk_len):
    dataset = file.create_dataset("grid", data=GRID, chunks=(40, 50), **settings, **Huff())
    assert first_chunk(dataset).startswith(huffpack.compress(b"")[:4])
    assert parameters(dataset) == (0, chunk_len, 0)
    assert np.array_equal(dataset, GRID)


def test_after_a_checksum(file):
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_fletcher32()
    dataset = file.create_dataset("grid", data=GRID, chunks=(40, 50), dcpl=properties, **Huff())
    assert len(huffpack.decompress(first_chunk(dataset))) == 4004
    assert np.array_equal(dataset, GRID)


def test_a_dataset_that_is_changed_and_grown(file):
    dataset = file.create_dataset("grid", data=GRID, chunks=(40, 50), maxshape=(None, 90), **Huff())
    expected = np.vstack([GRID, GRID])
    dataset.resize(200, axis=0)
    dataset[100:] = GRID
    dataset[35:45, 3] = expected[35:45, 3] = 7
    assert np.array_equal(dataset, expected)


@pytest.mark.parametrize(
    "damage",
    [
        lambda chunk: flip(chunk, len(chunk) // 2),
        lambda chunk: chunk[:-1],
        lambda chunk: b"foreign data",
        lambda chunk: huffpack.compress(b""),
        lambda chunk: huffpack.compress(bytes(3998)),
        lambda chunk: huffpack.compress(bytes(4002)),
        lambda chunk: zeros_frames(1024),
    ],
    ids=["flipped", "cut", "foreign", "no values", "too few values", "too many values", "a GiB"],
)
def test_a_damaged_chunk_is_an_error(file, damage):
    dataset = file.create_dataset("grid", data=GRID, chunks=(40, 50), **Huff())
    dataset.id.write_direct_chunk((0, 0), damage(first_chunk(dataset)))
    with pytest.raises(OSError, match=r"filter returned failure|huff: "):
        dataset[0, 0]
    assert np.array_equal(dataset[40:], GRID[40:])


def test_many_threads(file):
    def survives(seed):
        values = walk(200, 300, seed=seed)
        return np.array_equal(file.create_dataset(str(seed), data=values, **Huff()), values)

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(survives, range(32)))


def test_after_a_fork(tmp_path):
    source = """
        import h5py, multiprocessing, sys
        from huffpack.hdf5 import Huff

        def total(count):
            with h5py.File(f"{sys.argv[1]}/{count}.h5", "w", rdcc_nbytes=0) as file:
                return file.create_dataset("data", data=range(count), **Huff())[...].sum()

        print(total(10))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(*pool.map(total, [100, 1000]))
    """
    assert run_python(source, tmp_path).split() == ["45", "4950", "499500"]
