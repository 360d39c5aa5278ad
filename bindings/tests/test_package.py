"""What the wheel installs."""

import importlib.metadata
from pathlib import Path

import huffpack
from support import HUFF, run, run_python


def test_the_command_is_the_real_one_and_of_the_same_release():
    assert not HUFF.read_bytes().startswith(b"#!")
    assert run(HUFF, "--version").stdout.decode().split()[1] == huffpack.__version__
    assert importlib.metadata.version("huffpack") == huffpack.__version__


def test_one_typed_wheel_serves_every_python_and_requires_nothing():
    distribution = importlib.metadata.distribution("huffpack")
    assert "Tag: cp311-abi3-" in distribution.read_text("WHEEL")
    assert all("extra ==" in requirement for requirement in distribution.requires)
    assert Path(huffpack.__file__).with_name("py.typed").exists()


def test_it_works_without_any_other_package():
    output = run_python("""
        import sys
        for absent in "h5py", "numcodecs", "numpy", "typing_extensions", "zarr":
            sys.modules[absent] = None
        import huffpack, huffpack.hdf5, os
        print(huffpack.decompress(huffpack.compress(b"abra")))
        print(*os.listdir(huffpack.hdf5.PLUGIN_PATH))
    """)
    assert output.split() == ["b'abra'", "libh5huff.so"]
