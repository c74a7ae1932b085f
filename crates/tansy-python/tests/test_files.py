"""open, on paths, file objects and pipes."""

import io
import os

import numpy as np
import pytest
import tansy_ans as tansy

DATA = np.random.default_rng(1).geometric(0.1, 3_000_000).astype(np.uint8).tobytes()


def test_a_written_file_is_the_frame_of_compress_and_seeks(tmp_path):
    path = tmp_path / "data.ans"
    with tansy.open(path, "wb") as file:
        assert file.write(DATA[:99]) + file.write(memoryview(DATA)[99:]) == file.tell() == len(DATA)
    assert path.read_bytes() == tansy.compress(DATA)
    with tansy.open(str(path)) as file:
        assert file.seek(2_500_000) == 2_500_000 and file.read(5) == DATA[2_500_000:2_500_005]
        assert file.seek(-3, os.SEEK_END) == len(DATA) - 3 and file.read() == DATA[-3:]
        with pytest.raises(ValueError, match="before the start"):
            file.seek(-len(DATA) - 1, os.SEEK_END)
        assert file.seek(7 - len(DATA), os.SEEK_CUR) == 7 and file.read() == DATA[7:]
    with pytest.raises(ValueError, match="closed"):
        file.read()


def test_text_append_and_exclusive_modes(tmp_path):
    path = tmp_path / "log.ans"
    for mode, line in [("xt", "één\n"), ("at", "two\n")]:
        with tansy.open(path, mode, encoding="utf-8") as file:
            file.write(line)
    for error, mode, options in [
        (FileExistsError, "x", {}),
        (ValueError, "w+", {}),
        (ValueError, "wb", {"encoding": "utf-8"}),
        (ValueError, "w", {"codec": "zstd"}),
        (LookupError, "wt", {"encoding": "nothing"}),
    ]:
        with pytest.raises(error):
            tansy.open(path, mode, **options)
    with tansy.open(path, "rt", encoding="utf-8") as file:
        assert list(file) == ["één\n", "two\n"]


def test_numpy_saves_and_loads_through_it(tmp_path):
    values = np.arange(9999.0).reshape(99, 101)
    with tansy.open(tmp_path / "a.npy.ans", "w") as file:
        np.save(file, values)
    with tansy.open(tmp_path / "a.npy.ans") as file:
        assert (np.load(file) == values).all()


def test_each_flush_arrives_through_a_pipe():
    out, into = os.pipe()
    with open(out, "rb") as source, open(into, "wb") as sink:
        reader, writer = tansy.open(source), tansy.open(sink, "w", codec="adaptive")
        for line in (b"one\n", b"two\n"):
            writer.write(line)
            writer.flush()
            assert reader.readline() == line
        writer.close()
        assert not reader.seekable() and not sink.closed


def test_faults_keep_their_kind():
    class Full(io.RawIOBase):
        def write(self, data):
            raise OSError(28, "No space left on device")

    with pytest.raises(OSError, match="No space"), tansy.open(Full(), "w") as file:
        file.write(b"data")
    frame = tansy.compress(DATA)
    for source, options in [(frame[:-1], {}), (b"text", {}), (frame, {"max_output": 2**21})]:
        with pytest.raises(tansy.Error):
            tansy.open(io.BytesIO(source), **options).read()
