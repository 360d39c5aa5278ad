"""`huffpack.open`."""

import io
import os
import pickle
import tarfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import huffpack
from support import HUFF, MIB, MODES, flip, run, signal_bytes, walk

DATA = signal_bytes(2 * MIB + 1000)
FRAME = huffpack.compress(DATA)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.huff"


class Trickle(io.RawIOBase):
    """Takes a few bytes at a time, and gives `outcomes` instead for as long as it has any."""

    def __init__(self):
        self.taken, self.outcomes = bytearray(), []

    def write(self, data):
        if not self.outcomes:
            self.taken += data[:1000]
            return len(data[:1000])
        if isinstance(outcome := self.outcomes.pop(), BaseException):
            raise outcome
        return outcome


@pytest.mark.parametrize(
    "kind", [lambda path: path, str, os.fsencode], ids=["Path", "str", "bytes"]
)
def test_paths(path, kind):
    with huffpack.open(kind(path), "wb") as file:
        assert file.write(DATA[:10]) == 10
        assert file.write(DATA[10:]) == len(DATA) - 10
        assert file.tell() == len(DATA)
    assert path.read_bytes() == FRAME
    with huffpack.open(kind(path)) as file:
        assert file.read() == DATA


@pytest.mark.parametrize("mode", MODES)
def test_compression_modes(mode):
    inner = io.BytesIO()
    with huffpack.open(inner, "w", compression=mode) as file:
        file.write(DATA[:50_000])
    assert inner.getvalue() == huffpack.compress(DATA[:50_000], mode)


def test_a_file_without_writes_holds_an_empty_frame(path):
    huffpack.open(path, "w").close()
    assert huffpack.decompress(path.read_bytes()) == b""


def test_appending(path):
    for word in b"abra", b"cadabra":
        with huffpack.open(path, "ab") as file:
            file.write(word)
    assert run(HUFF, "-dc", path).stdout == b"abracadabra"
    with huffpack.open(path) as file:
        assert file.read() == b"abracadabra"


def test_text(path):
    with huffpack.open(path, "wt", encoding="utf-16", newline="\r\n") as file:
        print("żółw", "two", sep="\n", file=file)
    assert huffpack.decompress(path.read_bytes()) == "żółw\r\ntwo\r\n".encode("utf-16")
    with huffpack.open(path, "rt", encoding="utf-16") as file:
        assert list(file) == ["żółw\n", "two\n"]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"mode": "x"}, FileExistsError),
        ({"mode": "w+"}, ValueError),
        ({"mode": "wbt"}, ValueError),
        ({"mode": "w", "compression": "quick"}, ValueError),
        ({"mode": "wb", "encoding": "utf-8"}, ValueError),
        ({"mode": "wt", "encoding": "no such"}, LookupError),
        ({"mode": "wt", "newline": "?"}, ValueError),
    ],
)
def test_a_refused_call_leaves_the_file_alone(path, arguments, error):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        huffpack.open(path, **arguments)
    assert path.read_bytes() == b"precious"


@pytest.mark.parametrize("file", [3, None, io.StringIO()])
def test_what_is_no_binary_file_is_refused(file):
    with pytest.raises(TypeError, match="a path or a binary file object"):
        huffpack.open(file)


def test_seeking_in_data_that_starts_within_a_file():
    inner = io.BytesIO(b"preamble" + FRAME + FRAME)
    inner.seek(8)
    whole = DATA + DATA
    with huffpack.open(inner) as file:
        assert file.seekable()
        for position in 2 * MIB, 5, len(DATA) - 3, MIB - 1, len(whole) + 9, 0:
            assert file.seek(position) == position
            assert file.read(7) == whole[position:][:7]
        assert file.seek(MIB, os.SEEK_CUR) == file.tell() == MIB + 7
        assert file.seek(-4, os.SEEK_END) == len(whole) - 4
        assert file.read() == whole[-4:]
        for before_the_start in (-1, os.SEEK_SET), (-5 * MIB, os.SEEK_END):
            with pytest.raises((ValueError, OSError), match="before the start"):
                file.seek(*before_the_start)
    assert not inner.closed


def test_a_pipe():
    reading, writing = os.pipe()

    def send():
        with open(writing, "wb") as pipe, huffpack.open(pipe, "wb") as file:
            file.write(DATA)

    with ThreadPoolExecutor() as pool, open(reading, "rb") as pipe, huffpack.open(pipe) as file:
        sent = pool.submit(send)
        assert not file.seekable()
        assert file.read() == DATA
        sent.result()


@pytest.mark.parametrize("buffering", [0, 100_000])
def test_flushed_bytes_can_be_read_from_a_pipe_at_once(buffering):
    reading, writing = os.pipe()
    with (
        open(reading, "rb", buffering) as source,
        open(writing, "wb") as sink,
        huffpack.open(sink, "wb") as writer,
    ):
        writer.write(b"abra\n")
        writer.flush()
        assert huffpack.open(source).readline() == b"abra\n"


def test_a_pipe_that_is_not_ready_is_not_at_its_end():
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, "rb") as source, open(writing, "wb", 0) as sink:
        file = huffpack.open(source)
        for word in b"abra", b"cadabra":
            sink.write(huffpack.compress(word))
            assert file.read1() == word
            with pytest.raises(BlockingIOError):
                file.read1()


def test_a_buffered_file_that_has_only_read():
    class Minimal(io.BufferedIOBase):
        read = io.BytesIO(FRAME).read

    assert huffpack.open(Minimal()).read() == DATA


def test_an_unfinished_file_reads_as_cut_short(path):
    with huffpack.open(path, "wb") as writer:
        writer.write(b"abra")
        writer.flush()
        with huffpack.open(path) as reader:
            assert reader.read(4) == b"abra"
            with pytest.raises(huffpack.Error, match="cut short"):
                reader.read()


def test_damage_ends_reading_until_a_seek():
    with huffpack.open(io.BytesIO(flip(FRAME, len(FRAME) * 3 // 4))) as file:
        assert file.read(MIB) == DATA[:MIB]
        for _ in range(2):
            with pytest.raises(huffpack.Error, match="damaged"):
                file.read(1)
        file.seek(2 * MIB)
        assert file.read() == DATA[2 * MIB :]


@pytest.mark.parametrize("error", [OSError(5, "gone"), InterruptedError(), KeyError("odd")])
def test_the_exception_of_a_reader_comes_through(error):
    class Failing:
        def read(self, size):
            raise error

    with pytest.raises(type(error)) as caught:
        huffpack.open(Failing()).read()
    assert caught.value is error


@pytest.mark.parametrize(
    ("result", "error"),
    [(None, BlockingIOError), ("text", TypeError), (bytes(2 * MIB), OSError)],
    ids=["nothing", "text", "too much"],
)
def test_a_reader_that_breaks_the_rules(result, error):
    class Odd:
        def read(self, size):
            return result

    with pytest.raises(error):
        huffpack.open(Odd()).read()


@pytest.mark.parametrize(
    ("outcome", "error"), [(OSError(28, "full"), OSError), (None, BlockingIOError)]
)
def test_a_failed_flush_loses_nothing(outcome, error):
    inner = Trickle()
    with huffpack.open(inner, "wb") as file:
        file.write(DATA[:50_000])
        inner.outcomes.append(outcome)
        with pytest.raises(error):
            file.flush()
    assert huffpack.decompress(inner.taken) == DATA[:50_000]


def test_a_writer_that_returns_no_count():
    class Collector(list):
        write = list.append

    pieces = Collector()
    with huffpack.open(pieces, "wb") as file:
        file.write(DATA)
    assert b"".join(pieces) == FRAME


def test_a_full_disk_is_reported_and_the_file_is_closed():
    file = huffpack.open("/dev/full", "wb")
    with pytest.raises(OSError, match="No space"):
        file.close()
    assert file.closed


def test_what_a_file_cannot_do(path):
    with huffpack.open(path, "wb") as writer:
        for call in writer.read, writer.fileno, lambda: writer.seek(0):
            with pytest.raises(io.UnsupportedOperation):
                call()
    with huffpack.open(path) as reader:
        for call in reader.fileno, lambda: reader.write(b"a"):
            with pytest.raises(io.UnsupportedOperation):
                call()
    for call in reader.read, writer.flush, writer.tell, lambda: writer.write(b"a"):
        with pytest.raises(ValueError, match="closed file"):
            call()


def test_writes_from_many_threads_stay_whole(path):
    lines = [bytes([letter]) * 300_000 + b"\n" for letter in range(65, 91)]
    with huffpack.open(path, "wb") as file, ThreadPoolExecutor(8) as pool:
        list(pool.map(file.write, lines))
    with huffpack.open(path) as file:
        assert sorted(file) == lines


ARRAYS = [walk(900, 700), np.asfortranarray(walk(300, 400)), walk(50, 60, dtype="M8[s]")[:, ::2]]


def test_numpy_save_and_load(path):
    with huffpack.open(path, "wb") as file:
        for values in ARRAYS:
            np.save(file, values)
    with huffpack.open(path) as file:
        for values in ARRAYS:
            assert np.array_equal(np.load(file), values)


def test_numpy_savez(path):
    with huffpack.open(path, "wb") as file:
        np.savez(file, first=ARRAYS[0], second=ARRAYS[1])
    with huffpack.open(path) as file, np.load(file) as arrays:
        assert np.array_equal(arrays["second"], ARRAYS[1])


@pytest.mark.parametrize("protocol", [4, 5])
def test_pickle(path, protocol):
    with huffpack.open(path, "wb") as file:
        pickle.dump(ARRAYS, file, protocol)
    with huffpack.open(path) as file:
        assert list(map(np.array_equal, pickle.load(file), ARRAYS)) == [True] * 3


@pytest.mark.parametrize(
    ("form", "write", "read"),
    [
        ("t", lambda table, file: table.to_csv(file, index=False), pd.read_csv),
        ("b", lambda table, file: table.to_csv(file, index=False), pd.read_csv),
        ("b", pd.DataFrame.to_pickle, pd.read_pickle),
    ],
    ids=["text", "binary", "pickle"],
)
def test_pandas(path, form, write, read):
    table = pd.DataFrame(walk(20_000, 3, dtype="i8"), columns=list("abc"))
    with huffpack.open(path, "w" + form) as file:
        write(table, file)
    with huffpack.open(path, "r" + form) as file:
        assert read(file).equals(table)


def test_tarfile(path):
    member = tarfile.TarInfo("signal")
    member.size = len(DATA)
    with huffpack.open(path, "wb") as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(member, io.BytesIO(DATA))
    with huffpack.open(path) as file, tarfile.open(fileobj=file) as archive:
        assert archive.extractfile("signal").read() == DATA
