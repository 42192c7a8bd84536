"""Vocabulary extension: Chinese pieces from SentencePiece BPE, merged into a BPE tokenizer, and their embeddings."""

import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.progress import Monitor
from medcurate.store.text.chinese import HAN_RANGE
from medcurate.train.config.stages import Vocabulary
from medcurate.train.models import load_chat_tokenizer, load_weights

from .pools import RecordPool, read_rows

HAN_RUN = re.compile(f"[{HAN_RANGE}]+")
# Byte-level tokenizers never join letters to punctuation, so a mark is a piece by itself.
CHINESE_MARK = re.compile("[\u3001-\u303f\uff01-\uff5e]")
LONGEST_PIECE = 6
LONGEST_RUN = 1000
TEXTS_MEASURED = 500
GROWTH = 1.25
STALE_FILES = ("vocab.json", "merges.txt", "tokenizer.model")


def extend_model(
    stage: Vocabulary, pools: Mapping[str, RecordPool], start: str, folder: Path, monitor: Monitor
) -> dict[str, float]:
    """Write the model with its larger vocabulary, and return the figures to report."""
    spellings, figures = extend_tokenizer(stage, pools, start, folder, monitor)
    model = load_weights(start)
    add_rows(model, spellings, stage)
    model.save_pretrained(folder)
    return figures


def extend_tokenizer(
    stage: Vocabulary, pools: Mapping[str, RecordPool], start: str, folder: Path, monitor: Monitor
) -> tuple[dict[int, list[int]], dict[str, float]]:
    """Write the tokenizer alone. Returns each new token's bytes, as ids, and the figures to report."""
    from transformers import AutoTokenizer

    monitor.report(stage.name, 0, 1)
    base = load_chat_tokenizer(start)
    merger = Merger(base)
    texts = list(_chinese_texts(stage, pools))
    if not texts:
        raise MedcurateError(
            f"The stage '{stage.name}' found no Chinese text to learn from. Leave it out with '--skip {stage.name}'."
        )
    for piece in learn_pieces(texts, stage.size):
        merger.add(piece)
    merger.save(folder)
    extended, sample = AutoTokenizer.from_pretrained(folder), texts[:TEXTS_MEASURED]
    monitor.report(stage.name, 1, 1)
    return merger.spellings(), {
        "tokens_added": len(extended) - len(base),
        "tokens_per_character_before": tokens_per_character(base, sample),
        "tokens_per_character_after": tokens_per_character(extended, sample),
    }


def tokens_per_character(tokenizer: Any, texts: Iterable[str]) -> float:
    """Over the runs of Han characters in the texts."""
    runs = [run for text in texts for run in HAN_RUN.findall(text)]
    return sum(len(tokenizer.backend_tokenizer.encode(run, add_special_tokens=False)) for run in runs) / len(
        "".join(runs)
    )


def _chinese_texts(stage: Vocabulary, pools: Mapping[str, RecordPool]) -> Iterator[str]:
    rows = pl.concat(pools[name].index for name in stage.data_names()).filter(pl.col("language").is_in(["zh", "mixed"]))
    room = stage.max_characters
    for records in read_rows(pools, rows[np.random.default_rng(stage.seed).permutation(rows.height)]):
        for record in records:
            if HAN_RUN.search(text := record.text[:room]):
                yield text
                if not (room := room - len(text)):
                    return


def learn_pieces(texts: Sequence[str], size: int) -> list[str]:
    """Marks and characters, then longer pieces in the order of their merges."""
    import sentencepiece

    runs = [
        run[at : at + LONGEST_RUN]
        for t in texts
        for run in HAN_RUN.findall(t)
        for at in range(0, len(run), LONGEST_RUN)
    ]
    marks = Counter(mark for text in texts for mark in CHINESE_MARK.findall(text))
    # SentencePiece fails when the characters alone outnumber `size`. Rare ones stay as bytes, leaving room for words.
    characters = [character for character, _ in (marks + Counter("".join(runs))).most_common(max(size * 2 // 3, 1))]
    common = re.compile(f"[{''.join(characters)}]+")
    runs = [part for run in runs for part in common.findall(run)]
    if not runs or size <= len(characters):
        return characters
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(runs),
        model_writer=model,
        model_type="bpe",
        vocab_size=size - len(marks.keys() & set(characters)) + 1,
        hard_vocab_limit=False,
        character_coverage=1.0,
        max_sentencepiece_length=LONGEST_PIECE,
        normalization_rule_name="identity",
        add_dummy_prefix=False,
        bos_id=-1,
        eos_id=-1,
        minloglevel=2,
    )
    learned = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    pieces = map(learned.id_to_piece, range(len(learned)))
    return [*characters, *(piece for piece in pieces if len(piece) > 1 and HAN_RUN.fullmatch(piece))]


class Merger:
    """Adds pieces to a BPE tokenizer as real tokens and merges.

    New merges rank below all of the old and join only Chinese text, so other text is tokenized as before.
    """

    def __init__(self, tokenizer: Any) -> None:
        from transformers.convert_slow_tokenizer import bytes_to_unicode

        self._tokenizer = tokenizer
        self._file = json.loads(tokenizer.backend_tokenizer.to_str())
        model = self._file["model"]
        self._byte_level = '"ByteLevel"' in json.dumps(self._file["decoder"])
        if model["type"] != "BPE" or not (self._byte_level or model.get("byte_fallback")):
            raise MedcurateError(
                f"Cannot extend the tokenizer of {tokenizer.name_or_path}: it needs to be byte-level BPE, as GPT-2's "
                "and Qwen's are, or SentencePiece BPE with byte fallback, as Llama's is."
            )
        self._letters: dict[int, str] = bytes_to_unicode()
        self._vocabulary: dict[str, int] = model["vocab"]
        # Added tokens keep their ids only if the model's own vocabulary has them.
        self._vocabulary |= {token["content"]: token["id"] for token in self._file["added_tokens"]}
        self._next_id = max(self._vocabulary.values()) + 1
        self._new: dict[str, int] = {}
        self._ranks: dict[tuple[str, str], int] = {}

    def add(self, piece: str) -> None:
        """Add the merges that make this piece one token. Its characters must have been added."""
        if self._byte_level:
            spelled = "".join(self._letters[byte] for byte in piece.encode())
        elif len(spelled := piece) == 1:
            self._add_token(piece)
            return
        while len(parts := self._split(spelled)) > 1:
            self._ranks[parts[0], parts[1]] = len(self._ranks)
            self._add_token(parts[0] + parts[1])

    def spellings(self) -> dict[int, list[int]]:
        """For each new token, the ids of its UTF-8 bytes' tokens."""
        if self._byte_level:
            return {number: [self._vocabulary[letter] for letter in token] for token, number in self._new.items()}
        return {n: [self._vocabulary[f"<0x{byte:02X}>"] for byte in token.encode()] for token, n in self._new.items()}

    def save(self, folder: Path) -> None:
        self._tokenizer.save_pretrained(folder)
        model = self._file["model"]
        extended = {**model, "vocab": self._vocabulary | self._new, "merges": [*model["merges"], *self._ranks]}
        content = json.dumps({**self._file, "model": extended}, ensure_ascii=False)
        (folder / "tokenizer.json").write_text(content, encoding="utf-8")
        for name in STALE_FILES:
            (folder / name).unlink(missing_ok=True)

    def _add_token(self, token: str) -> None:
        if token not in self._vocabulary and token not in self._new:
            self._new[token] = self._next_id + len(self._new)

    def _split(self, spelled: str) -> list[str]:
        """The tokens that the old merges and then the new ones give."""
        old_model, parts = self._tokenizer.backend_tokenizer.model, []
        for known, run in groupby(spelled, self._vocabulary.__contains__):
            parts += [token.value for token in old_model.tokenize("".join(run))] if known else list(run)
        while ranked := [(self._ranks[pair], at) for at, pair in enumerate(pairwise(parts)) if pair in self._ranks]:
            _, at = min(ranked)
            parts[at : at + 2] = [parts[at] + parts[at + 1]]
        return parts


def fusion_weights(count: int) -> list[float]:
    """Weights that grow with a byte's place and sum to 1.

    With 1, 2, 3, 4 the orders ABBA and BAAB would tie. No two sets of powers of 5/4 have the same sum.
    """
    powers = [GROWTH**place for place in range(count)]
    return [power / sum(powers) for power in powers]


def add_rows(model: Any, spellings: Mapping[int, list[int]], stage: Vocabulary) -> None:
    """Give each new token an embedding, and an output row where the head has weights of its own."""
    import torch

    if not spellings:
        return
    first, generator = min(spellings), torch.Generator().manual_seed(stage.seed)
    rows = max(max(spellings) + 1, model.get_input_embeddings().num_embeddings)
    model.resize_token_embeddings(rows, mean_resizing=False)
    head = model.get_output_embeddings()
    tables = {id(table): table for table in (model.get_input_embeddings().weight, head.weight, head.bias)}
    for table in (table.data for table in tables.values() if table is not None):
        if stage.init == "fused":
            new = torch.stack(
                [torch.tensor(fusion_weights(len(ids))) @ table[ids].float() for ids in spellings.values()]
            )
        else:
            # At the old rows' mean and spread. Rows near zero would outbid every old token, an unfair baseline.
            spread, mean = torch.std_mean(table[:first].float(), dim=0)
            new = mean + spread * torch.randn(len(spellings), *table.shape[1:], generator=generator)
        table[list(spellings)] = new.to(table.dtype)
