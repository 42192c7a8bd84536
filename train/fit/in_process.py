"""Training one stage with TRL, in this process."""

import shutil
import warnings
from functools import partial
from typing import Any

import torch
from datasets import Dataset
from peft import LoraConfig, prepare_model_for_kbit_training
from transformers import BitsAndBytesConfig, PrinterCallback
from trl import DPOConfig, SFTConfig

from medcurate.curate.models.hardware import best_device, has_fast_bf16
from medcurate.store.base.errors import MedcurateError, UsageError
from medcurate.store.base.progress import Monitor
from medcurate.train.config.stages import SCHEDULERS, Dpo, Training
from medcurate.train.models import load_config, load_weights, teach_to_stop, training_tokenizer

from .callbacks import Watcher, curve_point
from .task import COMPLETE, StageTask, last_checkpoint
from .trainers import DpoTrainer, SftTrainer

DROPOUT_RATES = ("attention_dropout", "hidden_dropout", "resid_dropout", "attn_pdrop", "resid_pdrop", "embd_pdrop")


def fit(task: StageTask, monitor: Monitor) -> dict[str, Any]:
    """Train, or resume, and save the model. Returns the fields of a StageResult that training settles."""
    for checkpoint in task.checkpoints.glob("checkpoint-*"):
        if not (checkpoint / COMPLETE).exists():
            shutil.rmtree(checkpoint, ignore_errors=True)
    resume = last_checkpoint(task.checkpoints)
    if resume:
        monitor.say(f"{task.stage.name}: resuming from step {resume.name.removeprefix('checkpoint-')}.")
    if task.stage.precision == "bf16" and not has_fast_bf16():
        monitor.say(f"{task.stage.name}: this device emulates bf16, which is very slow. Try '--set precision=auto'.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "fan_in_fan_out")  # PEFT sets it by itself for GPT-2.
            trainer = build_trainer(task, monitor, resuming=bool(resume))
            trainer.train(resume_from_checkpoint=resume and str(resume))
    except torch.OutOfMemoryError as error:
        raise MedcurateError(
            "The device is out of memory. Set 'micro_batch_size: 1', lower 'max_length', or use 'weights: lora', "
            "'qlora: true' or '--accelerate zero3-offload'. '--dry-run' estimates the need."
        ) from error
    if task.stage.kind == "pretrain":  # It has seen no chat, so it has learned no template's end token.
        trainer.model.config.use_cache = True
    else:
        teach_to_stop(trainer.model, trainer.processing_class)
    trainer.save_model(str(task.folder))
    trainer.accelerator.wait_for_everyone()
    (task.folder / "training_args.bin").unlink(missing_ok=True)
    return _outcome(task, trainer)


def uses_bf16(stage: Training) -> bool:
    return stage.precision == "bf16" or (stage.precision == "auto" and best_device() == "cuda" and has_fast_bf16())


def build_trainer(task: StageTask, monitor: Monitor, *, resuming: bool = False) -> Any:
    stage, data = task.stage, task.data
    tokenizer = training_tokenizer(task.model, stage)
    # The arguments come before the model: under ZeRO-3 they make it load in shards.
    arguments = _arguments(task, resuming)
    examples = Dataset.from_file(str(data.train.path))
    order = task.batches.order(examples.data["length"].to_numpy(), stage.seed)
    parts = {
        "model": _model(task, arguments),
        "args": arguments,
        "processing_class": tokenizer,
        "train_dataset": examples.select(order, keep_in_memory=True),
        "eval_dataset": Dataset.from_file(str(data.validation.path)) if data.validation.examples else None,
        "peft_config": _adapter(stage),
        "callbacks": [Watcher(task, monitor)],
    }
    if isinstance(stage, Dpo):
        trainer = DpoTrainer(ref_model=None if stage.weights == "lora" else _model(task, arguments), **parts)
    else:
        trainer = SftTrainer(**parts)
        trainer.tokens_an_example = data.validation.trained_tokens / max(data.validation.examples, 1)
        longest = max(data.train.longest, data.validation.longest)
        trainer.whole_logits = bool(task.batches.logits_held(stage, longest, len(tokenizer), on_cpu=arguments.use_cpu))
    trainer.remove_callback(PrinterCallback)
    if stage.weights == "lora":  # Otherwise PEFT asks the Hub at every save whether the vocabulary has grown.
        trainer.model.save_pretrained = partial(trainer.model.save_pretrained, save_embedding_layers=False)
    return trainer


def _arguments(task: StageTask, resuming: bool) -> Any:
    stage, batches, validates = task.stage, task.batches, bool(task.data.validation.examples)
    on_cpu = best_device() == "cpu"
    has_choice = stage.keep_best and validates and batches.steps > batches.steps_an_epoch
    common = {
        "output_dir": str(task.checkpoints),
        "max_steps": batches.steps,
        "per_device_train_batch_size": batches.micro,
        "per_device_eval_batch_size": batches.micro if batches.devices == 1 and stage.kind != "dpo" else 1,
        "gradient_accumulation_steps": batches.accumulation,
        "train_sampling_strategy": "sequential",
        "learning_rate": stage.learning_rate,
        "lr_scheduler_type": SCHEDULERS[stage.scheduler],
        # Rounded down: the first step of a warm-up has a rate of 0, and a short run cannot spare it.
        "warmup_steps": int(stage.warmup * batches.steps),
        "weight_decay": stage.weight_decay,
        "seed": stage.seed,
        "max_length": None,
        "bf16": uses_bf16(stage),
        "use_cpu": on_cpu,
        "dataloader_pin_memory": best_device() == "cuda",
        "activation_checkpointing": not on_cpu
        if stage.gradient_checkpointing is None
        else stage.gradient_checkpointing,
        "ddp_find_unused_parameters": False,
        # The Watcher decides when to validate and to save.
        "eval_strategy": "steps" if validates else "no",
        "eval_steps": batches.steps,
        "save_steps": batches.steps,
        "save_total_limit": 2,
        "eval_on_start": validates and not resuming,
        "prediction_loss_only": True,
        "load_best_model_at_end": has_choice,
        "logging_steps": 1,
        "logging_nan_inf_filter": False,
        "disable_tqdm": True,
        "report_to": "none",
    }
    arguments = DPOConfig(beta=stage.beta, **common) if isinstance(stage, Dpo) else SFTConfig(**common)
    if arguments.world_size != batches.devices:
        raise UsageError(
            f"The batches were planned for {batches.devices} processes, and {arguments.world_size} were started. "
            "Check 'num_processes' and 'distributed_type' in the accelerate configuration."
        )
    return arguments


def _model(task: StageTask, arguments: Any) -> Any:
    stage, config = task.stage, load_config(task.model)
    if stage.dropout is not None:
        config.update({rate: stage.dropout for rate in DROPOUT_RATES if hasattr(config, rate)})
    # Weights that move stay in fp32, since bf16 would round a small step away. DeepSpeed keeps its own fp32 copy.
    # A QLoRA adapter is the exception: under bf16, TRL casts it to bf16.
    half = arguments.bf16 and (stage.weights == "lora" or arguments.deepspeed_plugin is not None)
    dtype = torch.bfloat16 if half else torch.float32
    if stage.qlora:
        four_bits = BitsAndBytesConfig(
            load_in_4bit=True, bnb_4bit_quant_type="nf4", bnb_4bit_use_double_quant=True, bnb_4bit_compute_dtype=dtype
        )
        here = {"": arguments.device}
        model = load_weights(task.model, dtype, config=config, quantization_config=four_bits, device_map=here)
        return prepare_model_for_kbit_training(model, use_gradient_checkpointing=False)
    model = load_weights(task.model, dtype, config=config)
    if stage.weights == "embeddings":
        model.requires_grad_(False)
        model.get_input_embeddings().requires_grad_(True)
        model.get_output_embeddings().requires_grad_(True)
    return model


def _adapter(stage: Training) -> Any:
    if stage.weights != "lora":
        return None
    return LoraConfig(
        task_type="CAUSAL_LM",
        target_modules="all-linear",
        r=stage.lora_rank,
        lora_alpha=stage.lora_alpha,
        lora_dropout=stage.lora_dropout,
    )


def _outcome(task: StageTask, trainer: Any) -> dict[str, Any]:
    history = trainer.state.log_history
    validation = [curve_point(task, entry, "eval_") for entry in history if "eval_loss" in entry]
    kept_step = trainer.state.best_global_step if trainer.args.load_best_model_at_end else task.batches.steps
    kept = next((point for point in validation if point["step"] == kept_step), {})
    return {
        "steps": task.batches.steps,
        "kept_step": kept_step,
        "curve": [curve_point(task, entry) for entry in history if "loss" in entry],
        "validation_curve": validation,
        "loss_before": validation[0]["loss"] if validation else None,
        "loss_after": kept.get("loss"),
        "figures": {name: value for name, value in kept.items() if name.startswith("reward")},
    }
