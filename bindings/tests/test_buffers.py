"""`compress`, `decompress` and `decompress_into`."""

import array
import ctypes
import mmap
import pickle
import random

import numpy as np
import pytest

import huffpack
from support import DTYPES, HUFF, MIB, MODES, flip, run, signal_bytes, walk, zeros_frames


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("length", [0, 1, 5000, MIB, MIB + 1])
def test_round_trip(mode, length):
    data = signal_bytes(length)
    assert huffpack.decompress(huffpack.compress(data, mode)) == data


@pytest.mark.parametrize("mode", MODES)
def test_the_frame_is_that_of_the_command(mode):
    data = signal_bytes(100_000)
    flags = [] if mode == "standard" else [f"--{mode}"]
    assert huffpack.compress(data, mode=mode) == run(HUFF, *flags, input=data).stdout


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("length", [256, MIB - 1, 2 * MIB + 256])
def test_noise_grows_and_still_fits(mode, length):
    data = random.Random(1).randbytes(length)
    frame = huffpack.compress(data, mode)
    assert len(frame) > length
    assert huffpack.decompress(frame) == data


def test_the_default_mode_is_standard():
    data = signal_bytes(100_000)
    assert huffpack.compress(data) == huffpack.compress(data, "standard")
    assert len(huffpack.compress(data)) < len(data) / 4


@pytest.mark.parametrize("threads", [2, 3, None, np.int64(2), 1 << 70])
@pytest.mark.parametrize("length", [0, 3 * MIB + 7])
def test_threads_do_not_change_the_frame(threads, length):
    data = signal_bytes(length)
    assert huffpack.compress(data, threads=threads) == huffpack.compress(data)


@pytest.mark.parametrize("dtype", DTYPES)
def test_arrays_of_any_type(dtype):
    values = walk(30, 40, dtype=dtype)
    frame, out = huffpack.compress(values), np.zeros_like(values)
    assert huffpack.decompress(frame) == values.tobytes()
    assert huffpack.decompress_into(frame, out) == values.nbytes
    assert np.array_equal(out, values)


@pytest.mark.parametrize(
    "data",
    [
        bytearray(b"abracadabra"),
        memoryview(b"abracadabra")[2:9],
        array.array("d", [1.5, 2.5]),
        (ctypes.c_int16 * 3)(1, 2, 3),
        pickle.PickleBuffer(b"abracadabra"),
        mmap.mmap(-1, 100),
        np.float32(1.5),
        np.array(1.5),
        np.zeros((3, 0, 2)),
        np.array([(1, 2.5)], [("Oak", "u1"), ("b", ">f8")]),
    ],
    ids=lambda data: type(data).__name__,
)
def test_any_contiguous_buffer(data):
    assert huffpack.decompress(huffpack.compress(data)) == memoryview(data).tobytes()


@pytest.mark.parametrize(
    "values",
    [
        np.array("2020-01-02", "M8[D]"),
        np.zeros((0, 3), "M8[s]"),
        np.array([(1, "2020-01-02")], [("id", "u1"), ("day", "M8[D]")]),
    ],
    ids=["no dimensions", "empty", "in a record"],
)
def test_datetimes_in_odd_places(values):
    assert huffpack.decompress(huffpack.compress(values)) == values.tobytes()


@pytest.mark.parametrize("dtype", ["u1", "f4", "M8[s]"])
@pytest.mark.parametrize(
    "disorder",
    [np.asfortranarray, lambda a: a[:, ::2], lambda a: a[::-1], lambda a: a[0, ::2]],
    ids=["Fortran", "strided", "reversed", "strided row"],
)
def test_values_out_of_order_are_refused(dtype, disorder):
    values = disorder(walk(6, 8, dtype=dtype))
    with pytest.raises(ValueError, match="not contiguous in C order"):
        huffpack.compress(values)
    with pytest.raises(ValueError, match="not contiguous in C order"):
        huffpack.decompress_into(huffpack.compress(values.tobytes()), values)


@pytest.mark.parametrize(
    "values",
    [
        np.array([1, "a"], object),
        np.zeros(2, [("a", "i4"), ("b", "O")]),
        np.zeros(2, [("a", "M8[s]"), ("b", "O")]),
        np.array(["abra" * 20], np.dtypes.StringDType()),
    ],
    ids=["objects", "in a record", "beside a datetime", "strings"],
)
def test_references_are_refused(values):
    with pytest.raises(TypeError, match="references to objects"):
        huffpack.compress(values)
    with pytest.raises(TypeError, match="references to objects"):
        huffpack.decompress_into(huffpack.compress(b"12345678"), values)


def test_wrong_arguments():
    frame = huffpack.compress(b"abracadabra")
    with pytest.raises(TypeError, match="bytes-like"):
        huffpack.compress("text")
    with pytest.raises(ValueError, match="'quick': the modes are standard, fast, best, plain"):
        huffpack.compress(b"", "quick")
    with pytest.raises(ValueError, match="threads must be at least 1"):
        huffpack.compress(b"", threads=0)
    with pytest.raises(ValueError, match="limit must be at least 0"):
        huffpack.decompress(frame, limit=-1)
    with pytest.raises(TypeError, match="read-only"):
        huffpack.decompress_into(frame, bytes(11))
    shared = bytearray(frame + bytes(11))
    with pytest.raises(ValueError, match="overlaps"):
        huffpack.decompress_into(memoryview(shared)[: len(frame)], shared)


def test_frames_are_joined():
    assert huffpack.decompress(huffpack.compress(b"abra") + huffpack.compress(b"cad")) == b"abracad"


def test_the_limit_is_exact():
    frame = huffpack.compress(b"abracadabra")
    assert huffpack.decompress(frame, limit=11) == b"abracadabra"
    assert huffpack.decompress(frame, limit=1 << 70) == b"abracadabra"
    with pytest.raises(huffpack.Error, match="limit of 10 bytes"):
        huffpack.decompress(frame, limit=10)


def test_decompress_into_fills_only_the_front():
    out = bytearray(b"." * 13)
    assert huffpack.decompress_into(huffpack.compress(b"abracadabra"), out) == 11
    assert out == b"abracadabra.."


def test_an_output_that_is_too_short_is_left_alone():
    out = bytearray(b"." * (2 * MIB - 1))
    with pytest.raises(huffpack.Error, match="limit"):
        huffpack.decompress_into(zeros_frames(2), out)
    assert out == b"." * (2 * MIB - 1)


def test_a_damaged_block_leaves_zeros():
    data = signal_bytes(MIB + 1000)
    out = bytearray(b"." * len(data))
    with pytest.raises(huffpack.Error, match="damaged"):
        huffpack.decompress_into(flip(huffpack.compress(data), -9), out)
    assert out == data[:MIB] + bytes(1000)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the input is empty"),
        (b"\x1f\x8b\x08\x00 a gzip file", r"not huff data \(at byte 0\)"),
        (huffpack.compress(b"abracadabra")[:20], r"cut short \(at byte 20\)"),
        (huffpack.compress(b"abracadabra") + b"more", "stray bytes"),
        (flip(huffpack.compress(b"abracadabra"), -1), "checksum does not match"),
    ],
    ids=["empty", "foreign", "cut", "stray", "flipped"],
)
def test_errors_have_the_message_of_the_library(data, message):
    with pytest.raises(huffpack.Error, match=message) as caught:
        huffpack.decompress(data)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.args) == (huffpack.Error, caught.value.args)


@pytest.mark.parametrize("mode", MODES)
def test_damage_never_gives_other_bytes(mode):
    data, choice = signal_bytes(3000), random.Random(1)
    frame = huffpack.compress(data, mode)
    for length in range(len(frame)):
        with pytest.raises(huffpack.Error):
            huffpack.decompress(frame[:length])
    for _ in range(3000):
        damaged = bytearray(frame)
        damaged[choice.randrange(len(frame))] = choice.randrange(256)
        try:
            result = huffpack.decompress(damaged)
        except huffpack.Error:
            continue
        assert result == data
