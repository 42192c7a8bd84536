"""Loading pretrained models, with one wording for what goes wrong."""

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from medcurate.store import MedcurateError

from .hardware import best_device, inference_dtype

if TYPE_CHECKING:
    from sentence_transformers import SentenceTransformer

T = TypeVar("T")

MULTILINGUAL_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
TRUSTED = "MEDCURATE_TRUSTED_MODELS"
# The Hub's old names, which miss a copy that is on disk under the new one.
RENAMED = {"distilgpt2": "distilbert/distilgpt2", "gpt2": "openai-community/gpt2"}
FEWEST_TOKENS = 5


def pretrained(load: Callable[..., T], name: str, **options: Any) -> T:
    """Call a Hugging Face loader on a Hub name or a folder. A model that is on disk needs no network."""
    from transformers.utils import logging

    logging.set_verbosity_error()
    logging.disable_progress_bar()
    name = name if Path(name).exists() else RENAMED.get(name, name)
    if "filename" not in options:  # A model, not one file. Left unset, transformers stops at a y/N prompt.
        options.setdefault("trust_remote_code", name in os.environ.get(TRUSTED, "").split(","))
    try:
        return load(name, local_files_only=True, **options)
    except Exception:  # Loaders report a model that is not on disk with many different errors.
        try:
            return load(name, **options)
        except Exception as error:
            if "trust_remote_code" in str(error):
                raise MedcurateError(
                    f"The model '{name}' comes with code of its own. To run that code, set {TRUSTED}={name}"
                ) from error
            cause = str(error).strip().partition("\n")[0]
            raise MedcurateError(
                f"Cannot load the model '{name}'. Check its name, and that huggingface.co can be reached, "
                f"or give the path of a downloaded copy. ({cause})"
            ) from error


def load_tokenizer(name: str) -> Any:
    from transformers import AutoTokenizer

    return pretrained(lambda name, **options: _with_vocabulary(AutoTokenizer.from_pretrained(name, **options)), name)


def _with_vocabulary(tokenizer: Any) -> Any:
    """Where a model's config is on disk and its vocabulary is not, transformers builds an empty tokenizer."""
    if hasattr(tokenizer, "all_special_tokens") and len(tokenizer) - len(tokenizer.all_special_tokens) < FEWEST_TOKENS:
        raise FileNotFoundError("Its tokenizer's files are missing.")
    return tokenizer


@lru_cache(maxsize=3)
def load_for_inference(name: str, head: str = "AutoModelForCausalLM", *, exact: bool = False) -> tuple[Any, Any]:
    """A model on the best device, and its tokenizer. `head` names a transformers Auto class; `exact` forces fp32."""
    import torch
    import transformers

    dtype = torch.float32 if exact else inference_dtype()
    model = pretrained(getattr(transformers, head).from_pretrained, name, dtype=dtype)
    return model.to(best_device()).eval(), load_tokenizer(name)


@lru_cache(maxsize=2)
def load_encoder(name: str = MULTILINGUAL_ENCODER) -> "SentenceTransformer":
    from sentence_transformers import SentenceTransformer

    def load(name: str, **options: Any) -> SentenceTransformer:
        encoder: SentenceTransformer = SentenceTransformer(name, **options)
        _with_vocabulary(encoder.tokenizer)
        return encoder

    return pretrained(load, name, device=best_device(), model_kwargs={"dtype": inference_dtype()})
