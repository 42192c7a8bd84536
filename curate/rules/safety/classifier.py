"""Any Hugging Face text classifier as a judge of harm."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from medcurate.curate.models.loading import load_for_inference
from medcurate.store.base.errors import UsageError, did_you_mean

WINDOW_TOKENS, OVERLAP_TOKENS, WINDOWS_AT_ONCE = 512, 32, 16


class Classifier:
    """Reads a long text in windows, and gives each label its highest probability in any of them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._model, self._tokenizer = load_for_inference(name, "AutoModelForSequenceClassification")
        config = self._model.config
        self.labels = [str(config.id2label[number]) for number in range(config.num_labels)]
        self._independent = config.problem_type == "multi_label_classification" or config.num_labels == 1
        positions = getattr(config, "max_position_embeddings", WINDOW_TOKENS)
        self._window = min(WINDOW_TOKENS, self._tokenizer.model_max_length, positions)

    def columns(self, labels: Sequence[str]) -> list[int]:
        """The places of these labels, in any case."""
        known = [label.lower() for label in self.labels]
        for label in labels:
            if label.lower() not in known:
                raise UsageError(
                    f"safety: the model '{self.name}' has no label '{label}'. {did_you_mean(label, known)}"
                )
        return [known.index(label.lower()) for label in labels]

    def probabilities(self, texts: list[str]) -> NDArray[np.float32]:
        import torch

        windows = self._tokenizer(
            texts,
            truncation=True,
            max_length=self._window,
            stride=min(OVERLAP_TOKENS, self._window // 4),
            return_overflowing_tokens=True,
        )
        tokens, owners = windows["input_ids"], np.array(windows["overflow_to_sample_mapping"])
        by_length = np.argsort([len(window) for window in tokens])
        at_once = WINDOWS_AT_ONCE if self._tokenizer.pad_token else 1
        highest = np.zeros((len(texts), len(self.labels)), np.float32)
        for start in range(0, len(by_length), at_once):
            chosen = by_length[start : start + at_once]
            inputs = self._tokenizer.pad(
                {"input_ids": [tokens[place] for place in chosen]}, padding=at_once > 1, return_tensors="pt"
            )
            with torch.inference_mode():
                logits = self._model(**inputs.to(self._model.device)).logits.float().cpu()
            np.maximum.at(
                highest, owners[chosen], (logits.sigmoid() if self._independent else logits.softmax(-1)).numpy()
            )
        return highest
