"""Threads, fork and Ctrl-C."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tansy_ans as tansy

VALUES = np.random.default_rng(1).integers(-3, 4, 1_500_000).cumsum().astype(np.int32)
TABLES = tansy.Tables.laplace([500.0])


def round_trips(_=None):
    indexes = np.zeros(VALUES.size, np.uint8)
    back = tansy.unpack(tansy.pack(VALUES, threads=2), threads=2)
    return (back == VALUES).all() and (
        TABLES.decode(TABLES.encode(back, indexes), indexes) == back
    ).all()


def test_threads_share_arrays_tables_and_a_coder():
    encoder, model = tansy.RangeEncoder(), tansy.Gaussian(0, 1, -9, 9)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trips, range(8)))
        list(pool.map(lambda symbol: encoder.encode([symbol] * 5000, model), range(8)))
    calls = tansy.RangeDecoder(encoder.finish()).decode(model, 40_000).reshape(8, 5000)
    assert sorted(calls[:, 0]) == list(range(8)) and (calls == calls[:, :1]).all()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_works():
    assert round_trips()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(round_trips).get(300)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs signals")
def test_a_long_call_releases_the_gil_and_stops_at_ctrl_c():
    # Untouched zeros cost no memory. The output shows how far the call has come.
    out = np.zeros(2**33, np.uint8)
    frame = b"\xf5an\x12" + b"\x01\x80\x80\x80\x02a" * 2048 + b"\x40\x00"

    def interrupt():
        while not out[0]:
            pass
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        tansy.decompress(frame, out=out)
    signal.signal(signal.SIGINT, previous)
    assert out[0] and not out[-1]
