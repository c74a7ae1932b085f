"""Codes a picture with two CompressAI models, with their own coder and then with Tansy's.

    pip install compressai==1.2.8 scikit-image
    python compressai_models.py [PICTURE]

The weights are seeded random ones, so nothing is downloaded. They exercise the coder, but the
sizes and the decoded picture say nothing of a trained model.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any
from unittest import mock

import skimage
import torch
from compressai import ans, zoo
from tansy_ans.compressai import install

ROUNDS = 4
METHODS = ("encode_with_indexes", "flush", "decode_with_indexes", "set_stream", "decode_stream")


@dataclass(order=True)
class Seconds:
    whole: float = 0
    coder: float = 0

    def __str__(self) -> str:
        return f"coder {self.coder * 1e3:7.1f} ms of {self.whole * 1e3:5.0f} ms"


@contextmanager
def clock() -> Iterator[Seconds]:
    """Takes the CPU time of a block, and of the classes that `compressai.ans` now holds."""
    seconds = Seconds()

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            # If one method calls another, only the outer time is kept.
            before, start = seconds.coder, time.process_time()
            result = method(*arguments)
            seconds.coder = before + time.process_time() - start
            return result

        return call

    with ExitStack() as patches:
        for coder in ans.RansEncoder, ans.BufferedRansEncoder, ans.RansDecoder:
            for name in vars(coder).keys() & METHODS:
                patches.enter_context(mock.patch.object(coder, name, timed(getattr(coder, name))))
        start = time.process_time()
        yield seconds
        seconds.whole = time.process_time() - start


def build(name: str) -> Any:
    torch.manual_seed(0)
    model = zoo.models[name](quality=3, pretrained=False).eval()
    # PyTorch's first weights are so small that every latent would round to 0.
    for layer in model.modules():
        if isinstance(layer, torch.nn.Conv2d | torch.nn.ConvTranspose2d):
            torch.nn.init.kaiming_normal_(layer.weight)
    model.update(force=True)
    return model


def run(label: str, model: Any, picture: torch.Tensor) -> tuple[list[list[bytes]], torch.Tensor]:
    """Prints the quickest round, and returns the strings and the decoded picture."""
    encodes, decodes = [], []
    for _ in range(ROUNDS):
        with clock() as seconds:
            coded = model.compress(picture)
        encodes.append(seconds)
        with clock() as seconds:
            decoded = model.decompress(coded["strings"], coded["shape"])
        decodes.append(seconds)
    print(f"{label:34} compress: {min(encodes)}; decompress: {min(decodes)}")
    return coded["strings"], decoded["x_hat"]


def main() -> None:
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    pixels = skimage.io.imread(sys.argv[1]) if sys.argv[1:] else skimage.data.astronaut()
    height, width = (side // 64 * 64 for side in pixels.shape[:2])
    picture = torch.from_numpy(pixels[:height, :width, :3]).permute(2, 0, 1)[None] / 255

    models = {name: build(name) for name in ("bmshj2018-hyperprior", "mbt2018")}
    for model in models.values():  # The first calls are slower, whichever coder they use.
        model.decompress(**model.compress(picture))
    theirs = {name: run(f"{name}, its own", model, picture) for name, model in models.items()}
    install()
    for name, model in models.items():
        strings, decoded = run(f"{name}, Tansy", model, picture)
        if strings != theirs[name][0] or not torch.equal(decoded, theirs[name][1]):
            sys.exit(f"{name}: the coders disagree")
        print(f"  the same {sum(len(part[0]) for part in strings)} bytes, and the same picture")


if __name__ == "__main__":
    main()
