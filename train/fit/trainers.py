"""TRL's trainers, for examples that are tokenized already."""

from typing import Any

import torch
from datasets import Dataset
from trl import DPOTrainer, SFTTrainer

from medcurate.train.data.examples import NO_LOSS


class _Tokenized:
    """A TRL trainer that takes its examples as they are, and tells nobody about them."""

    def _prepare_dataset(self, dataset: Dataset, *_: Any) -> Dataset:
        return dataset

    def _send_telemetry(self) -> None:
        pass

    def create_model_card(self, **_: Any) -> None:
        pass


class SftTrainer(_Tokenized, SFTTrainer):  # type: ignore[misc]
    tokens_an_example = 1.0
    """The mean number of tokens that carry loss in a validation example."""
    whole_logits = False
    """Score the tokens that carry loss, all at once. On a CPU, TRL scores every token twice, to save memory."""

    def compute_loss(
        self, model: Any, inputs: dict[str, Any], return_outputs: bool = False, num_items_in_batch: Any = None
    ) -> Any:
        if not self.whole_logits or self.aux_loss_enabled:
            return super().compute_loss(model, inputs, return_outputs, num_items_in_batch)
        labels = inputs["labels"][:, 1:]
        scored = labels != NO_LOSS
        head = self.model.get_output_embeddings()
        with head.register_forward_pre_hook(lambda _, hidden: hidden[0][:, :-1][scored]):
            logits = model(
                input_ids=inputs["input_ids"], attention_mask=inputs["attention_mask"], use_cache=False
            ).logits
        total = torch.nn.functional.cross_entropy(logits.float(), labels[scored], reduction="sum")
        if num_items_in_batch is None:
            return total / scored.sum().clamp(min=1)
        # The count is that of all processes together, and their gradients are averaged.
        return total / num_items_in_batch * self.accelerator.num_processes

    def prediction_step(self, model: Any, inputs: dict[str, Any], *arguments: Any, **options: Any) -> Any:
        """Weight each batch by its tokens, so that the validation loss is the mean over tokens at any batch size."""
        labels = inputs["labels"][:, 1:]
        weight = (labels != NO_LOSS).sum().item() / len(labels) / self.tokens_an_example
        loss, *rest = super().prediction_step(model, inputs, *arguments, **options)
        return loss * weight, *rest


class DpoTrainer(_Tokenized, DPOTrainer):  # type: ignore[misc]
    pass
