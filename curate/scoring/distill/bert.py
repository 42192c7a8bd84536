"""The paper's form: a fine-tuned BERT. The result loads with plain transformers."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from medcurate.curate.models.hardware import best_device, has_fast_bf16, inference_dtype
from medcurate.curate.models.loading import load_tokenizer, pretrained
from medcurate.store import MedcurateError, Monitor

from .config import DistillConfig
from .figures import merit
from .matrix import Matrix

WEIGHTS = "model.safetensors"
CLASSIFIER, REGRESSOR = (64, 2e-5), (128, 3e-4)
"""Aquila-Med's batch sizes and learning rates."""
TEXTS_AT_ONCE = 16
WARMUP_SHARE = 0.1


def fit(
    path: Path, examples: pl.DataFrame, classes: Sequence[str], config: DistillConfig, monitor: Monitor
) -> dict[str, Any]:
    """Learn from the `train` rows, and save the epoch that does best on the `validation` rows."""
    import torch
    from transformers import get_linear_schedule_with_warmup

    torch.manual_seed(config.seed)
    train, validation = (examples.filter(part=part) for part in ("train", "validation"))
    model, tokenizer = _start(config, classes, float(train["target"].to_numpy().mean()))
    usual_size, usual_rate = CLASSIFIER if classes else REGRESSOR
    batch_size, rng = config.batch_size or usual_size, np.random.default_rng(config.seed)
    per_epoch = round(train["weight"].sum())
    steps = config.epochs * -(-per_epoch // batch_size)
    optimizer = torch.optim.AdamW(model.parameters(), lr=config.learning_rate or usual_rate, fused=True)
    schedule = get_linear_schedule_with_warmup(optimizer, int(steps * WARMUP_SHARE), steps)
    merits: list[float] = []
    step = 0
    for _ in range(config.epochs):
        model.train()
        # A row of weight 2.5 is seen two or three times: this is the upsampling of the rarer language.
        repeats = np.diff(np.round(np.cumsum(train["weight"].to_numpy())), prepend=0).astype(int)
        for batch in train[rng.permutation(np.repeat(np.arange(train.height), repeats))].iter_slices(batch_size):
            loss = _learn(model, tokenizer, batch)
            torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
            optimizer.step()
            schedule.step()
            optimizer.zero_grad()
            step += 1
            monitor.report("training", step, steps, f"loss {loss:.3f}")
        outputs = _outputs(model.eval(), tokenizer, validation["text"].to_list())
        if not np.isfinite(outputs).all():
            raise MedcurateError("Training diverged. Lower the learning rate.")
        merits.append(merit(outputs, validation["target"].to_numpy()))
        if merits[-1] == max(merits):
            model.save_pretrained(path)
    tokenizer.save_pretrained(path)
    epoch = len(merits) - int(np.argmax(merits[::-1]))
    return {"epoch": epoch, "validation": abs(max(merits)), "validation_by_epoch": [abs(each) for each in merits]}


def _start(config: DistillConfig, classes: Sequence[str], mean: float) -> tuple[Any, Any]:
    import torch
    from transformers import AutoModelForSequenceClassification

    name, labels = str(config.encoder), dict(enumerate(classes or ["score"]))
    model = pretrained(
        AutoModelForSequenceClassification.from_pretrained,
        name,
        id2label=labels,
        label2id={label: number for number, label in labels.items()},
        problem_type="single_label_classification" if classes else "regression",
        ignore_mismatched_sizes=True,
        dtype=torch.float32,
    )
    tokenizer = load_tokenizer(name)
    positions = getattr(model.config, "max_position_embeddings", config.max_length + 2) - 2
    tokenizer.model_max_length = min(config.max_length, positions)
    last = [module for module in model.modules() if isinstance(module, torch.nn.Linear)][-1]
    if not classes and last.bias is not None:  # Or the first steps would be spent on reaching the mean.
        torch.nn.init.constant_(last.bias, mean)
    return model.to(best_device()), tokenizer


def _learn(model: Any, tokenizer: Any, batch: pl.DataFrame) -> float:
    """Gradients of one batch, in length-sorted pieces, which need less padding and less memory."""
    import torch

    total = 0.0
    for piece in batch.sort(pl.col("text").str.len_bytes()).iter_slices(TEXTS_AT_ONCE):
        inputs = tokenizer(piece["text"].to_list(), padding=True, truncation=True, return_tensors="pt")
        inputs["labels"] = torch.tensor(piece["target"].to_list())
        with torch.autocast(model.device.type, torch.bfloat16, enabled=has_fast_bf16()):
            loss = model(**inputs.to(model.device)).loss * piece.height / batch.height
        loss.backward()
        total += loss.item()
    return total


def _outputs(model: Any, tokenizer: Any, texts: Sequence[str]) -> Matrix:
    import torch

    order = np.argsort([len(text.encode()) for text in texts])
    outputs = np.empty((len(texts), model.config.num_labels))
    for start in range(0, len(texts), TEXTS_AT_ONCE):
        rows = order[start : start + TEXTS_AT_ONCE]
        inputs = tokenizer([texts[row] for row in rows], padding=True, truncation=True, return_tensors="pt")
        with torch.inference_mode(), torch.autocast(model.device.type, torch.bfloat16, enabled=has_fast_bf16()):
            outputs[rows] = model(**inputs.to(model.device)).logits.float().cpu().numpy()
    return outputs


def predict(path: Path, texts: Sequence[str], digest: str) -> Matrix:
    return _outputs(*_load(path, digest), texts)


@lru_cache(maxsize=2)
def _load(path: Path, digest: str) -> tuple[Any, Any]:
    """`digest` keeps a model that was distilled again from being served out of the cache."""
    from transformers import AutoModelForSequenceClassification

    model = pretrained(AutoModelForSequenceClassification.from_pretrained, str(path), dtype=inference_dtype())
    return model.to(best_device()).eval(), load_tokenizer(str(path))
