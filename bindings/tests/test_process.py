"""The package in a process: memory, threads, forks, signals and shutdown."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import huffpack
from support import MIB, run_python, signal_bytes

# Leaves room for 200 MiB more.
CONFINE = """
        import resource
        pages = int(open("/proc/self/statm").read().split()[0])
        room = pages * resource.getpagesize() + (200 << 20)
        resource.setrlimit(resource.RLIMIT_AS, (room, room))
"""

# Runs the handler of Ctrl-C once the process has worked for a moment.
PRESS_CTRL_C = """
        import signal
        signal.signal(signal.SIGPROF, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_PROF, 0.02)
"""


def test_the_limit_is_checked_before_memory_is_asked_for():
    output = run_python(f"""
        import huffpack
        frames = huffpack.compress(bytes(1 << 20)) * 4096
        {CONFINE}
        for limit in 1 << 31, None:
            try:
                huffpack.decompress(frames, limit)
            except Exception as error:
                print(type(error).__name__)
    """)
    assert output.split() == ["Error", "MemoryError"]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("source", ["bytes(128 << 20)", "random.randbytes(4 << 20) * 32"])
def test_neither_an_array_nor_its_frame_is_copied(source, threads):
    output = run_python(f"""
        import huffpack, numpy, random
        times = numpy.frombuffer({source}, "M8[s]").copy()

        def resident(field):
            return int(open("/proc/self/status").read().split(field)[1].split()[0]) << 10

        open("/proc/self/clear_refs", "w").write("5")  # Forgets the peak.
        before = resident("VmRSS:")
        frame = huffpack.compress(times, "fast", {threads})
        huffpack.decompress_into(frame, times)
        print(resident("VmHWM:") - before - len(frame))
    """)
    assert int(output) < 32 * MIB


def test_no_memory_for_the_frame_is_an_exception():
    output = run_python(f"""
        import huffpack, os
        noise = os.urandom(4 << 20) * 64
        {CONFINE}
        try:
            huffpack.compress(noise, "fast")
        except MemoryError:
            print("refused")
    """)
    assert output == "refused"


@pytest.mark.parametrize("call", ["compress", "decompress", "decompress_into"])
def test_other_threads_run_during_a_call(call):
    data = signal_bytes(4 * MIB)
    frame = huffpack.compress(data)
    arguments = {"compress": [data], "decompress": [frame]}.get(call, [frame, bytearray(data)])
    go, has_run = threading.Event(), []
    other = threading.Thread(target=lambda: has_run.append(go.wait()))
    other.start()
    interval = sys.getswitchinterval()
    # Now this thread keeps the GIL unless a call gives it up.
    sys.setswitchinterval(1000)
    try:
        go.set()
        for _ in range(1000):
            getattr(huffpack, call)(*arguments)
            if has_run:
                break
        assert has_run
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_calls_from_many_threads():
    def survives(seed):
        data = signal_bytes(seed * 50_001, seed)
        return huffpack.decompress(huffpack.compress(data, threads=1 + seed % 3)) == data

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(survives, range(48)))


def test_calls_after_a_fork_in_the_middle_of_others():
    output = run_python("""
        import huffpack, os, threading
        data, done = bytes(range(251)) * 10_000, threading.Event()

        def survives():
            return huffpack.decompress(huffpack.compress(data, threads=2)) == data

        def keep_busy():
            while not done.is_set():
                survives()

        threading.Thread(target=keep_busy).start()
        for _ in range(10):
            if (child := os.fork()) == 0:
                os._exit(0 if survives() else 1)
            print(os.waitpid(child, 0)[1])
        done.set()
    """)
    assert output.split() == ["0"] * 10


@pytest.mark.parametrize(
    "call",
    [
        "huffpack.compress(zeros)",
        "huffpack.compress(zeros, threads=2)",
        "huffpack.open(os.devnull, 'wb').write(zeros)",
    ],
)
def test_ctrl_c_ends_a_long_compression(call):
    """The file ends before its mapping, so a call that went on to the end would be killed."""
    output = run_python(f"""
        import huffpack, mmap, os, tempfile
        file = tempfile.TemporaryFile()
        file.truncate(4 << 30)
        zeros = mmap.mmap(file.fileno(), 0)
        file.truncate(4095 << 20)
        {PRESS_CTRL_C}
        try:
            {call}
        except KeyboardInterrupt:
            print("ended")
    """)
    assert output == "ended"


@pytest.mark.parametrize(
    "call",
    [
        "huffpack.decompress(frames)",
        "huffpack.decompress_into(frames, mmap.mmap(-1, 4097 << 20))",
        "huffpack.open(io.BytesIO(frames)).read()",
        "huffpack.open(io.BytesIO(frames)).seek(0, io.SEEK_END)",
    ],
)
def test_ctrl_c_ends_a_long_decompression(call):
    """The last frame is damaged, so a call that went on to the end would raise Error first."""
    output = run_python(f"""
        import huffpack, io, mmap
        frames = huffpack.compress(bytes(1 << 20)) * 4096 + huffpack.compress(b"a")[:-1] + b"b"
        {PRESS_CTRL_C}
        try:
            try:
                {call}
            except huffpack.Error:
                pass
        except KeyboardInterrupt as interrupt:
            print(interrupt.__context__)
    """)
    assert output == "None"


def test_a_file_that_is_left_open_is_finished_at_exit(tmp_path):
    path = tmp_path / "left.huff"
    run_python(
        "import huffpack, sys; file = huffpack.open(sys.argv[1], 'wt'); file.write('abra')", path
    )
    assert huffpack.decompress(path.read_bytes()) == b"abra"


def test_exit_while_daemon_threads_are_in_calls():
    output = run_python("""
        import huffpack, io, threading
        data = bytes(range(251)) * 10_000
        frame, started = huffpack.compress(data), threading.Barrier(3)

        def repeat(call):
            started.wait()
            while True:
                call()

        def read():
            huffpack.open(io.BytesIO(frame)).read()

        for call in read, lambda: huffpack.compress(data):
            threading.Thread(target=repeat, args=[call], daemon=True).start()
        started.wait()
        print(len(huffpack.decompress(frame * 10)))
    """)
    assert int(output) == 25_100_000
