"""How likely a causal language model finds a text, given what comes before it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from medcurate.store import MedcurateError

from .loading import load_for_inference

DEFAULT_WINDOW = 2048
# Tokens to a batch. Logits take 4 bytes times the vocabulary for each, and a CPU gains nothing from more.
BATCH_TOKENS = {"cpu": 1024, "mps": 2048, "cuda": 4096}

Tokens = Sequence[int]


@dataclass(frozen=True)
class Loss:
    """The negative log-likelihood of a continuation in nats, and the number of tokens that it was summed over."""

    total: float
    tokens: int

    @property
    def mean(self) -> float:
        return self.total / self.tokens if self.tokens else float("nan")


class CausalModel:
    """Any transformers or PEFT causal model. `window` caps the tokens that it sees at once."""

    def __init__(self, model: Any, tokenizer: Any, window: int = DEFAULT_WINDOW) -> None:
        self.model, self.tokenizer = model, tokenizer
        self.window: int = min(window, getattr(model.config, "max_position_embeddings", None) or window)

    @classmethod
    def load(cls, name: str, window: int = DEFAULT_WINDOW, *, exact: bool = False) -> Self:
        """From a Hub name or a folder. `exact` forces fp32."""
        return cls(*load_for_inference(name, exact=exact), window)

    def encode(self, texts: Sequence[str]) -> list[list[int]]:
        """Token ids. Text that spells a special token stays text."""
        if not texts:
            return []
        encoded = self.tokenizer(list(texts), add_special_tokens=False, split_special_tokens=True, verbose=False)
        return list(encoded["input_ids"])

    def losses(self, pairs: Sequence[tuple[str, str]]) -> list[Loss]:
        """The loss of each (context, continuation). The two are tokenized apart, so put a space in the second."""
        contexts, continuations = self.encode([pair[0] for pair in pairs]), self.encode([pair[1] for pair in pairs])
        return self.token_losses(list(zip(contexts, continuations, strict=True)))

    def token_losses(self, pairs: Sequence[tuple[Tokens, Tokens]]) -> list[Loss]:
        """`losses` on token ids. What does not fit is cut from the context's start, then the continuation's end."""
        import torch

        targets = [continuation[: self.window - 1] for _, continuation in pairs]
        rows = [self._fit(context, target) for (context, _), target in zip(pairs, targets, strict=True)]
        spans: dict[int, list[tuple[int, range]]] = {}
        for number, carrier in enumerate(_carriers(rows)):
            if targets[number]:
                end = len(rows[number]) - 1
                spans.setdefault(carrier, []).append((number, range(end - len(targets[number]), end)))

        losses = [Loss(0.0, 0)] * len(pairs)
        for batch in self._batches({carrier: rows[carrier] for carrier in spans}):
            places = sorted({(n, at) for n, carrier in enumerate(batch) for _, span in spans[carrier] for at in span})
            logits = self._logits([rows[carrier] for carrier in batch], places)
            expected = torch.tensor([rows[batch[n]][at + 1] for n, at in places], device=logits.device)
            parts = zip(logits.split(128), expected.split(128), strict=True)
            each = torch.cat([torch.nn.functional.cross_entropy(x.float(), y, reduction="none") for x, y in parts])
            loss_at = dict(zip(places, each.tolist(), strict=True))
            for n, carrier in enumerate(batch):
                for number, span in spans[carrier]:
                    losses[number] = Loss(sum(loss_at[n, at] for at in span), len(span))
        return losses

    def next_token_shares(self, contexts: Sequence[Tokens], candidates: Tokens) -> NDArray[np.float32]:
        """For each context, a softmax over the candidates as its next token."""
        rows = {number: self._fit(context, []) for number, context in enumerate(contexts)}
        shares = np.zeros((len(rows), len(candidates)), np.float32)
        for batch in self._batches(rows):
            ends = [(n, len(rows[number]) - 1) for n, number in enumerate(batch)]
            logits = self._logits([rows[number] for number in batch], ends)
            shares[batch] = logits[:, list(candidates)].float().softmax(-1).cpu().numpy()
        return shares

    @cached_property
    def _start(self) -> int:
        """Gives the first token of a text something to be predicted from."""
        for token in (self.tokenizer.bos_token_id, self.tokenizer.eos_token_id):
            if token is not None:
                return int(token)
        raise MedcurateError(f"'{self.tokenizer.name_or_path}' has no start or end token. Name a causal model.")

    def _fit(self, context: Tokens, continuation: Tokens) -> tuple[int, ...]:
        excess = 1 + len(context) + len(continuation) - self.window
        return (self._start, *context[max(excess, 0) :], *continuation)

    def _batches(self, rows: dict[int, tuple[int, ...]]) -> Iterator[list[int]]:
        """Rows of like length together, longest first, so that a lack of memory shows at once."""
        order = sorted(rows, key=lambda number: -len(rows[number]))
        start, room = 0, BATCH_TOKENS.get(self.model.device.type, BATCH_TOKENS["cpu"])
        while start < len(order):
            count = max(1, room // len(rows[order[start]]))
            yield order[start : start + count]
            start += count

    def _logits(self, rows: Sequence[Tokens], places: Sequence[tuple[int, int]]) -> Any:
        """Logits at these (row, position) places only."""
        import torch

        # Padding on the right needs no mask: no token attends to what follows it.
        width = max(map(len, rows))
        ids = torch.tensor([[*row, *[self._start] * (width - len(row))] for row in rows], device=self.model.device)
        row_numbers, positions = torch.tensor(places, device=ids.device).unbind(1)
        # A hook, and not the head called by hand, so that models which scale or cap their logits still do.
        hook = self.model.get_output_embeddings().register_forward_pre_hook(
            lambda _, inputs: (inputs[0][row_numbers, positions][None],)
        )
        with hook, torch.inference_mode():
            return self.model(input_ids=ids, use_cache=False).logits[0]


def model_stamp(name: str) -> str:
    """Changes when a model's folder is trained again, so that its old losses are not reused. Empty for a Hub name."""
    files = sorted(path for pattern in ("*.safetensors", "*.bin") for path in Path(name).glob(pattern))
    return ",".join(f"{path.stat().st_size}@{path.stat().st_mtime_ns}" for path in files)


def _carriers(rows: Sequence[tuple[int, ...]]) -> list[int]:
    """For each row, a longest row that starts with it: one forward pass serves all the turns of a dialogue."""
    carriers = list(range(len(rows)))
    for longer, shorter in pairwise(sorted(carriers, key=rows.__getitem__, reverse=True)):
        if rows[longer][: len(rows[shorter])] == rows[shorter]:
            carriers[shorter] = carriers[longer]
    return carriers
