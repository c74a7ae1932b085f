"""Writes or reads three stores in the current folder, on a Dask cluster. It never imports Tansy."""

import sys

import dask.array
import numpy as np
import zarr
from distributed import Client, LocalCluster

STORES = {
    "2": {"zarr_format": 2, "compressors": {"id": "tansy"}},
    "3": {"compressors": {"name": "tansy"}},
    "sharded": {"compressors": {"name": "tansy"}, "shards": (64, 100)},
}


def stay_on_loopback(event, args):
    if event in ("socket.bind", "socket.connect") and isinstance(args[1], tuple):
        assert args[1][0] == "127.0.0.1", f"{event} to {args[1]}"


def has_tansy():
    return "tansy_ans" in sys.modules


def write():
    """The workers get each array pickled, with its codec."""
    values = np.load("values.npy")
    for name, settings in STORES.items():
        array = zarr.create_array(
            name, shape=values.shape, dtype=values.dtype, chunks=(32, 50), **settings
        )
        dask.array.from_array(values, chunks=(64, 100)).store(array, lock=False)


def read_rows(name, start):
    return zarr.open_array(name, mode="r")[start : start + 20]


def read(client):
    """The workers get only a path, and must find the codec by its name."""
    for name in STORES:
        parts = [client.submit(read_rows, name, start) for start in range(0, 100, 20)]
        np.save(name, np.vstack(client.gather(parts)))
    assert not has_tansy()
    for name in STORES:
        assert (dask.array.from_zarr(name).compute() == np.load(f"{name}.npy")).all()


# The workers run this line too.
sys.addaudithook(stay_on_loopback)

if __name__ == "__main__":
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard, the scheduler has a web server, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory="scratch",
    )
    with cluster, Client(cluster) as client:
        assert not any(client.run(has_tansy).values())
        if sys.argv[1] == "write":
            write()
        else:
            read(client)
        assert any(client.run(has_tansy).values())
