"""Measures the package beside its peers' own packages. `cargo xtask python --bench` runs this."""

import argparse
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import arrays
import inputs
import learned
import stores
import tansy_ans as tansy
from race import show


def tiny_calls() -> None:
    values, tables = np.arange(16, dtype=np.int32), tansy.Tables.gaussian([1.0] * 16)
    frame, packed, stream = (
        tansy.compress(values),
        tansy.pack(values),
        tables.encode(values, values),
    )
    encoder, row = tansy.RangeEncoder(), np.ones(16, np.float32)
    calls: dict[str, Callable[[], object]] = {
        "compress": lambda: tansy.compress(values),
        "decompress": lambda: tansy.decompress(frame),
        "pack": lambda: tansy.pack(values),
        "unpack": lambda: tansy.unpack(packed),
        "Tables.encode": lambda: tables.encode(values, values),
        "Tables.decode": lambda: tables.decode(stream, values),
        "one token": lambda: encoder.encode(3, tansy.Categorical(row)),
    }
    rows = {name: [1e3 * min(timeit.repeat(call, number=1000))] for name, call in calls.items()}
    show("One call on 16 values", ["microseconds"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, help="has .npy files in arrays/, weights/, sparse/ and latents/"
    )
    parser.add_argument("--quick", action="store_true", help="one round, not five")
    args = parser.parse_args()
    rounds = 1 if args.quick else 5

    for kind in ("arrays", "weights"):
        arrays.dense(kind.capitalize(), inputs.load(args.data, kind), rounds)
    arrays.sparse(inputs.load(args.data, "sparse"))
    learned.latents(inputs.load(args.data, "latents"), rounds)
    learned.tokens(rounds)
    tiny_calls()
    stores.main(inputs.load(args.data, "arrays"), args.quick)
    print("\nx is Tansy's figure divided by the peer's.")


if __name__ == "__main__":
    main()
