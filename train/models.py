"""Loading a plain model or a training result, and merging an adapter into its base."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from medcurate.curate.models.hardware import best_device, inference_dtype
from medcurate.curate.models.loading import load_tokenizer, pretrained
from medcurate.store.base.errors import MedcurateError
from medcurate.store.base.progress import Monitor

from .chat_template import Template, give_template
from .config.stages import Training

RECORD = "training.json"


def adapter_base(model: str | Path) -> str | None:
    """The base model, if this folder holds an adapter."""
    config = Path(model, "adapter_config.json")
    if not config.is_file():
        return None
    base: str = json.loads(config.read_text(encoding="utf-8"))["base_model_name_or_path"]
    # A chain keeps the base among its stages, and the folder may have been moved since.
    for folder in (Path(model, "stages"), Path(model).parent):
        if Path(base).parent.name == "stages" and not Path(base).exists() and (folder / Path(base).name).is_dir():
            return str(folder / Path(base).name)
    return base


def load_chat_tokenizer(model: str | Path, *, plain: bool = False) -> Any:
    """The model's tokenizer, with the chat template that it was trained with, or else the plain one."""
    _check_finished(Path(model))
    has_its_own = Path(model, "tokenizer_config.json").exists()
    tokenizer = load_tokenizer(str(model) if has_its_own else adapter_base(model) or str(model))
    give_template(tokenizer, plain=plain)
    return tokenizer


def cannot_learn_to_stop(model: str | Path) -> str | None:
    """The token that ends an answer in the model's template, if the model has never learned to write it.

    Base models, such as Qwen's, ship their chat model's template. LoRA moves neither the embeddings nor the head.
    """
    from transformers import GenerationConfig

    tokenizer, base = load_chat_tokenizer(model), adapter_base(model) or str(model)
    known = [tokenizer.eos_token_id]
    if not (ends := set(Template(tokenizer).stop_ids()) - set(known)):
        return None
    with suppress(OSError, MedcurateError):
        stops = pretrained(GenerationConfig.from_pretrained, base).eos_token_id
        known += stops if isinstance(stops, list) else [stops]
    return next((str(tokenizer.convert_ids_to_tokens(end)) for end in ends if end not in known), None)


def training_tokenizer(model: str | Path, stage: Training, monitor: Monitor | None = None) -> Any:
    """The tokenizer, with the chat template that this stage can teach."""
    plain = stage.chat_template == "plain"
    if not plain and stage.weights == "lora" and (end := cannot_learn_to_stop(model)):
        plain = True
        if monitor and stage.kind != "pretrain":
            monitor.say(
                f"{stage.name}: this base model does not know {end}, which ends an answer in its chat template, and "
                "LoRA cannot teach it. 'User:' and 'Assistant:' lines are used instead. To keep the template, start "
                "from the chat model, or set 'weights: all'."
            )
    return load_chat_tokenizer(model, plain=plain)


def load_config(model: str | Path) -> Any:
    from transformers import MODEL_FOR_CAUSAL_LM_MAPPING, AutoConfig

    _check_finished(Path(model))
    config = pretrained(AutoConfig.from_pretrained, adapter_base(model) or str(model))
    has_own_code = "AutoModelForCausalLM" in getattr(config, "auto_map", {})
    # BERT and its kin have a causal class too, which sees the answer unless the model was made a decoder.
    reads_both_ways = config.is_encoder_decoder or any("MaskedLM" in name for name in config.architectures or [])
    if reads_both_ways or not (has_own_code or type(config) in MODEL_FOR_CAUSAL_LM_MAPPING):
        raise MedcurateError(f"'{model}' is a {config.model_type} model. Give a causal one, such as Qwen or Llama.")
    return config


def load_weights(model: str | Path, dtype: Any = "auto", **options: Any) -> Any:
    """A causal model. An adapter is folded into its base, in fp32 so that small changes are not rounded away."""
    import torch
    from transformers import AutoModelForCausalLM

    if not (base := adapter_base(model)):
        return pretrained(AutoModelForCausalLM.from_pretrained, str(model), dtype=dtype, **options)
    from peft import PeftModel

    dtype = (load_config(base).dtype or torch.float32) if dtype == "auto" else dtype
    adapted = PeftModel.from_pretrained(load_weights(base, torch.float32), str(model), torch_device="cpu")
    return adapted.merge_and_unload().to(dtype)


def load_model(model: str | Path, *, exact: bool = False) -> tuple[Any, Any]:
    """A Hub model, a model's folder or an adapter's folder, ready to answer on the best device, and its tokenizer.

    The tokenizer has the chat template of training, and `generate` stops at that template's end token.
    `exact` forces fp32, which likelihoods need on small models.
    """
    import torch

    model = Path(model).expanduser() if Path(model).expanduser().is_dir() else model
    load_config(model)
    tokenizer = load_chat_tokenizer(model)
    weights = load_weights(model, torch.float32 if exact else inference_dtype())
    teach_to_stop(weights, tokenizer)
    return weights.to(best_device()).eval(), tokenizer


def teach_to_stop(model: Any, tokenizer: Any) -> None:
    known = model.generation_config.eos_token_id
    known = [known] if isinstance(known, int) else known or []
    model.generation_config.eos_token_id = list(dict.fromkeys([*known, *Template(tokenizer).stop_ids()]))
    model.generation_config.pad_token_id = tokenizer.pad_token_id
    model.config.use_cache = True


def save_merged(adapter: str | Path, folder: Path) -> None:
    """Write the adapter and its base as one plain model."""
    tokenizer, model = load_chat_tokenizer(adapter), load_weights(adapter)
    teach_to_stop(model, tokenizer)
    model.save_pretrained(folder)
    tokenizer.save_pretrained(folder)


def context_length(config: Any) -> int | None:
    length: int | None = getattr(config.get_text_config(), "max_position_embeddings", None)
    return length


def _check_finished(folder: Path) -> None:
    if folder.is_dir() and not any((folder / name).exists() for name in ("config.json", "adapter_config.json")):
        cause = "Its training has not finished: run the same command again to resume it."
        fix = cause if (folder / RECORD).exists() else "Give the folder that has config.json or adapter_config.json."
        raise MedcurateError(f"There is no model in {folder}. {fix}")
