"""The codecs for both of Zarr's formats."""

import json
import pickle

import numcodecs
import numpy as np
import pytest
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec, ShardingCodec, TransposeCodec

import huffpack
from huffpack.numcodecs import Huff
from huffpack.zarr import HuffCodec
from support import DTYPES, HUFF, MODES, flip, run, run_python, walk, zeros_frames

pytestmark = pytest.mark.filterwarnings("ignore:.*does not have a Zarr V3 specification")

CODECS = {2: Huff, 3: HuffCodec}
FIRST_CHUNK = {2: "0.0", 3: "c/0/0"}
GRID = walk(100, 90)


@pytest.fixture(params=[2, 3], ids=["format 2", "format 3"])
def zarr_format(request):
    return request.param


def store(path, zarr_format, values=GRID, mode="standard", chunks=(40, 50), **settings):
    settings.setdefault("compressors", CODECS[zarr_format](mode))
    array = zarr.create_array(
        path,
        shape=values.shape,
        dtype=values.dtype,
        chunks=chunks,
        zarr_format=zarr_format,
        **settings,
    )
    array[...] = values
    return zarr.open_array(path)


@pytest.mark.parametrize("mode", MODES)
def test_a_chunk_is_a_frame_in_the_chosen_mode(tmp_path, zarr_format, mode):
    assert np.array_equal(store(tmp_path, zarr_format, mode=mode)[...], GRID)
    chunk = (tmp_path / FIRST_CHUNK[zarr_format]).read_bytes()
    assert chunk == huffpack.compress(GRID[:40, :50].copy(), mode)
    assert run(HUFF, "-d", input=chunk).stdout == GRID[:40, :50].tobytes()


@pytest.mark.parametrize("dtype", [*DTYPES, [("id", "u1"), ("value", "<f8")]], ids=str)
def test_every_type(tmp_path, zarr_format, dtype):
    values = GRID.astype(dtype)
    assert np.array_equal(store(tmp_path, zarr_format, values)[...], values)


def test_strings_of_any_length(tmp_path, zarr_format):
    values = np.array(["", "żółw", "long " * 10_000], np.dtypes.StringDType())
    assert store(tmp_path, zarr_format, values, chunks=(3,))[...].tolist() == values.tolist()


@pytest.mark.parametrize(
    ("values", "chunks"),
    [
        (np.array(1.5), ()),
        (walk(1200, 1000), (1100, 1000)),
        (np.asfortranarray(GRID), GRID.shape),
        (walk(2000, dtype="u1")[::2], (1000,)),
        (walk(50, 60, dtype="u1")[:, 7:8], (50, 1)),
    ],
    ids=["no dimensions", "several blocks", "Fortran", "strided", "column"],
)
def test_odd_arrays(tmp_path, zarr_format, values, chunks):
    assert np.array_equal(store(tmp_path, zarr_format, values, chunks=chunks)[...], values)


@pytest.mark.parametrize(
    ("zarr_format", "settings"),
    [
        (2, {"order": "F"}),
        (2, {"filters": numcodecs.Delta("<i2")}),
        (3, {"shards": (80, 100)}),
        (3, {"filters": TransposeCodec(order=(1, 0))}),
        (3, {"serializer": BytesCodec(endian="big")}),
        (3, {"compressors": [Crc32cCodec(), HuffCodec()]}),
        (3, {"compressors": [HuffCodec(), Crc32cCodec()]}),
    ],
    ids=str,
)
def test_with_other_settings(tmp_path, zarr_format, settings):
    array, expected = store(tmp_path, zarr_format, **settings), GRID.copy()
    array[35:45, 3] = expected[35:45, 3] = 7
    assert np.array_equal(array[...], expected)


@pytest.mark.filterwarnings("ignore:Combining a `sharding_indexed` codec")
def test_what_could_not_be_read_back_is_not_written(tmp_path):
    with pytest.raises(ValueError, match="put huff before them, or inside the shards"):
        store(
            tmp_path,
            3,
            GRID[:20, :20],
            chunks=(20, 20),
            serializer=ShardingCodec(chunk_shape=(1, 1)),
        )


def test_the_stored_names(tmp_path):
    store(tmp_path / "2", 2)
    store(tmp_path / "3", 3)
    compressor = json.loads((tmp_path / "2/.zarray").read_text())["compressor"]
    assert compressor == {"id": "huffpack.huff", "mode": "standard"}
    _, codec = json.loads((tmp_path / "3/zarr.json").read_text())["codecs"]
    assert codec == {"name": "huffpack.huff", "configuration": {"mode": "standard"}}


def test_a_reader_imports_nothing(tmp_path, zarr_format):
    store(tmp_path, zarr_format)
    source = "import sys, zarr; print(zarr.open_array(sys.argv[1])[...].sum())"
    assert int(run_python(source, tmp_path)) == GRID.sum()


def test_codecs_pickle_and_check_their_mode(zarr_format):
    codec = CODECS[zarr_format]
    assert pickle.loads(pickle.dumps(codec("best"))) == codec(mode="best") != codec()
    with pytest.raises(ValueError, match="unknown mode 'quick'"):
        codec("quick")


def test_settings_from_metadata():
    assert HuffCodec.from_dict({"name": "huffpack.huff"}) == HuffCodec()
    assert HuffCodec.from_dict(HuffCodec("fast").to_dict()) == HuffCodec("fast")
    for unknown in {"name": "zstd"}, {"name": "huffpack.huff", "configuration": {"level": 3}}:
        with pytest.raises(ValueError, match="does not know the codec"):
            HuffCodec.from_dict(unknown)


@pytest.mark.parametrize(
    ("damage", "error"),
    [
        (lambda chunk: flip(chunk, len(chunk) // 2), huffpack.Error),
        (lambda chunk: chunk[:-1], huffpack.Error),
        (lambda chunk: b"", huffpack.Error),
        (lambda chunk: huffpack.compress(bytes(3998)), ValueError),
        (lambda chunk: huffpack.compress(bytes(4002)), ValueError),
    ],
    ids=["flipped", "cut", "empty", "too few values", "too many values"],
)
def test_a_damaged_chunk_is_an_error(tmp_path, zarr_format, damage, error):
    array, chunk = store(tmp_path, zarr_format), tmp_path / FIRST_CHUNK[zarr_format]
    chunk.write_bytes(damage(chunk.read_bytes()))
    with pytest.raises(error):
        array[0, 0]
    assert np.array_equal(array[40:], GRID[40:])


def test_a_chunk_that_claims_too_much_is_not_decompressed(tmp_path):
    array = store(tmp_path, 3)
    (tmp_path / FIRST_CHUNK[3]).write_bytes(zeros_frames(1024))
    with pytest.raises(huffpack.Error, match="limit of 12096 bytes"):
        array[0, 0]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f4", "M8[s]"])
def test_numcodecs_decodes_into_an_array(order, dtype):
    values = GRID.astype(dtype, order=order)
    codec, out = numcodecs.get_codec({"id": "huffpack.huff"}), np.zeros_like(values)
    assert codec.decode(codec.encode(values), out) is out
    assert np.array_equal(out, values)


@pytest.mark.parametrize(("length", "message"), [(10, "limit"), (12, "11 bytes instead of 12")])
def test_numcodecs_refuses_an_output_of_another_size(length, message):
    with pytest.raises(huffpack.Error, match=message):
        Huff().decode(Huff().encode(b"abracadabra"), bytearray(length))
