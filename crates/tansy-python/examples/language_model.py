"""Codes a text with a language model and decodes it again, beside xz.

    pip install torch transformers
    python language_model.py TEXT_FILE

Both ends run the model in the same way, a token at a time, so that its floats are the same.
"""

import lzma
import sys
import time
import zlib
from pathlib import Path
from typing import Any

import tansy_ans as tansy
import torch
from transformers import AutoModelForCausalLM, AutoTokenizer

MODEL = "distilbert/distilgpt2"


class Predictor:
    """The distribution of the next token. It starts afresh when the model's window is full."""

    def __init__(self, model: Any, first: int) -> None:
        self.model, self.last, self.past, self.seen = model, first, None, 0

    @torch.inference_mode()
    def next(self) -> tansy.Categorical:
        if self.seen % self.model.config.n_positions == 0:
            self.past = None
        output = self.model(torch.tensor([[self.last]]), past_key_values=self.past, use_cache=True)
        self.past, self.seen = output.past_key_values, self.seen + 1
        return tansy.Categorical(output.logits[0, -1].softmax(-1))


def main(path: Path) -> None:
    raw = path.read_bytes()
    tokenizer = AutoTokenizer.from_pretrained(MODEL)
    model = AutoModelForCausalLM.from_pretrained(MODEL).eval()
    end = tokenizer.eos_token_id
    tokens = tokenizer.encode(raw.decode(), split_special_tokens=True)

    encoder, predictor = tansy.RangeEncoder(), Predictor(model, end)
    start, coding = time.perf_counter(), 0.0
    for token in [*tokens, end]:
        distribution = predictor.next()
        coding -= time.perf_counter()
        encoder.encode(token, distribution)
        coding += time.perf_counter()
        predictor.last = token
    # A model that differs in one last place gives wrong tokens with no error. A checksum tells.
    data = zlib.crc32(raw).to_bytes(4, "little") + encoder.finish()
    whole = time.perf_counter() - start

    decoder, predictor = tansy.RangeDecoder(data[4:]), Predictor(model, end)
    decoded = []
    while (token := decoder.decode(predictor.next())) != end:
        decoded.append(token)
        predictor.last = token
    text = tokenizer.decode(decoded, clean_up_tokenization_spaces=False).encode()
    if zlib.crc32(text).to_bytes(4, "little") != data[:4]:
        raise SystemExit("the text did not come back")

    print(
        f"{len(raw)} bytes, {len(tokens)} tokens: {len(data)} bytes with the model, {len(lzma.compress(raw, preset=9))} with xz"
    )
    print(f"encoding took {whole:.1f} s, of which the coder took {coding:.3f} s")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]))
