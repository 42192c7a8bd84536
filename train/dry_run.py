"""A dry run: each stage's tokens, steps and memory, without loading a weight or touching the output folder."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from medcurate.curate.models.hardware import best_device
from medcurate.store.base.progress import Monitor

from .config.cluster import Cluster
from .config.recipe import TrainingRecipe, TrainingRecipeLike
from .config.stages import Dpo, Training
from .data.batches import Batches
from .data.dry_run import survey
from .data.pools import Data

GIGABYTE = 1e9
RUNTIME_BYTES = 1e9
# What one layer keeps for the backward pass, in values for each token and each hidden unit.
ACTIVATIONS_A_LAYER = 24
FOUR_BIT_BYTES = 0.55


@dataclass(frozen=True)
class StageEstimate:
    """`examples` and `tokens` count one epoch, and are exact. `memory_gb` is a rough figure for one device."""

    name: str
    kind: str
    parameters: int
    trained_parameters: int = 0
    examples: int = 0
    validation_examples: int = 0
    tokens: int = 0
    steps: int = 0
    batch_size: int = 0
    micro_batch_size: int = 0
    accumulation: int = 0
    devices: int = 0
    memory_gb: float | None = None
    examined: int = 0
    skipped: dict[str, int] = field(default_factory=dict)
    mix: dict[str, dict[str, float]] = field(default_factory=dict)


def dry_run(recipe: TrainingRecipeLike, data: Data = None, monitor: Monitor | None = None) -> list[StageEstimate]:
    recipe = TrainingRecipe.load(recipe)
    recipe.check(installed=False)
    estimates = []
    with TemporaryDirectory(prefix="medcurate-") as scratch:
        for each in survey(recipe, data, Path(scratch), monitor or Monitor()):
            stage, model, batches = each.stage, each.skeleton, each.batches
            if not (isinstance(stage, Training) and each.data and batches):
                estimates.append(StageEstimate(stage.name, stage.kind, model.num_parameters()))
                continue
            memory = memory_bytes(stage, model, batches, each.data.train.longest, recipe.cluster())
            estimates.append(
                StageEstimate(
                    stage.name,
                    stage.kind,
                    parameters=model.num_parameters(),
                    trained_parameters=trained_parameters(stage, model),
                    examples=batches.examples,
                    validation_examples=each.data.validation.examples,
                    tokens=each.data.train.tokens,
                    steps=batches.steps,
                    batch_size=batches.size,
                    micro_batch_size=batches.micro,
                    accumulation=batches.accumulation,
                    devices=batches.devices,
                    memory_gb=round(memory / GIGABYTE, 1),
                    examined=each.data.examined,
                    skipped=each.data.skipped,
                    mix=each.data.mix,
                )
            )
    return estimates


def outer_tables(model: Any) -> dict[str, Any]:
    """The embeddings and the head, by parameter name. Tied ones are one."""
    tables = [*model.get_input_embeddings().parameters(), *model.get_output_embeddings().parameters()]
    return {name: weight for name, weight in model.named_parameters() if any(weight is table for table in tables)}


def trained_parameters(stage: Training, model: Any) -> int:
    if stage.weights == "all":
        return int(model.num_parameters())
    if stage.weights == "embeddings":
        return sum(table.numel() for table in outer_tables(model).values())
    linear = [module for module in model.base_model.modules() if type(module).__name__ in ("Linear", "Conv1D")]
    return sum(stage.lora_rank * sum(module.weight.shape) for module in linear)


def memory_bytes(stage: Training, model: Any, batches: Batches, longest: int, cluster: Cluster) -> float:
    """Weights, gradients, AdamW's two moments and activations on one device. A cluster is taken to have GPUs."""
    on_gpu = best_device() != "cpu" or bool(cluster.zero_stage) or stage.qlora
    bf16 = stage.precision == "bf16" or (stage.precision == "auto" and on_gpu)
    zero, config = cluster.zero_stage, model.config.get_text_config()
    value = 2 if bf16 else 4
    weight = FOUR_BIT_BYTES if stage.qlora else value if stage.weights == "lora" or zero else 4
    copies = 2 if isinstance(stage, Dpo) and stage.weights != "lora" else 1
    trained = trained_parameters(stage, model)
    # In the order in which ZeRO's stages 1, 2 and 3 share them out. DeepSpeed adds an fp32 copy to the moments.
    states = [trained * (12 if zero else 8), trained * (value if zero else 4), model.num_parameters() * weight * copies]
    shared = 0 if cluster.offload else sum(states[:zero]) / batches.devices
    largest_gathered = 3 * value * max(table.numel() for table in model.parameters()) if zero == 3 else 0

    recomputed = on_gpu if stage.gradient_checkpointing is None else stage.gradient_checkpointing
    layers = config.num_hidden_layers
    kept = layers + ACTIVATIONS_A_LAYER if recomputed else layers * ACTIVATIONS_A_LAYER
    activations = batches.micro * longest * config.hidden_size * kept * value
    # With their softmax and their gradient, in fp32.
    logits = 3 * 4 * batches.logits_held(stage, longest, config.vocab_size, on_cpu=not on_gpu)
    return float(RUNTIME_BYTES + shared + sum(states[zero:]) + largest_gathered + activations + logits)
