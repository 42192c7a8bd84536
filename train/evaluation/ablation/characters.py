"""A small model of characters with random weights. It knows nothing but what it is trained on."""

from collections import Counter
from pathlib import Path
from typing import Any

from pydantic import Field, PositiveInt

from medcurate.store import Selection
from medcurate.store.base.config import Config

CHARACTERS = "characters"
"""What a grid gives as its `model` to get one."""
END = "<end>"
HEAD_WIDTH = 64
CONTEXT = 384
RARE_BELOW = 5
MOST_RECORDS_COUNTED = 50_000
# The text that a `pretrain` stage makes of a chat, so that the model is asked as it was taught.
TEMPLATE = (
    "{% for message in messages %}{{ message['content'] | trim }}"
    "{{ eos_token if message['role'] == 'assistant' and loop.last else '\\n\\n' }}{% endfor %}"
)
TRAINING: dict[str, Any] = {
    "recipe": "pretrain",
    "weights": "all",
    "learning_rate": 2e-3,
    "weight_decay": 0.1,
    "batch_size": 3,
    "micro_batch_size": 3,
    "max_length": CONTEXT,
    "epochs": 5,
    "validation": 0.05,
    "keep_best": True,
}


class CharacterModel(Config):
    """The size of the model that `model: characters` makes. The defaults give about 2.7 million weights."""

    width: int = Field(256, ge=HEAD_WIDTH, multiple_of=HEAD_WIDTH)
    """The hidden size."""
    layers: PositiveInt = 2
    """Transformer layers."""
    vocabulary: PositiveInt = 4000
    """The most characters with a token of their own. Any other is spelled in bytes, so none is unknown."""

    def alphabet(self, records: Selection) -> list[str]:
        counts = Counter[str]()
        for record in records.sample(MOST_RECORDS_COUNTED):
            counts.update(record.text)
        usual = [each for each, count in counts.most_common() if count >= RARE_BELOW and not each.isascii()]
        return sorted(usual[: self.vocabulary])

    def write(self, alphabet: list[str], seed: int, folder: Path) -> None:
        """The same arguments give the same files, so what was trained from them is not trained again."""
        import torch
        from tokenizers import Tokenizer, decoders, models
        from transformers import GraniteConfig, GraniteForCausalLM, PreTrainedTokenizerFast
        from transformers.utils.logging import disable_progress_bar

        disable_progress_bar()
        tokens = [END, *(f"<0x{byte:02X}>" for byte in range(256)), *alphabet]
        spelling = Tokenizer(models.BPE({token: at for at, token in enumerate(tokens)}, [], byte_fallback=True))
        spelling.decoder = decoders.Sequence([decoders.ByteFallback(), decoders.Fuse()])
        tokenizer = PreTrainedTokenizerFast(
            tokenizer_object=spelling, eos_token=END, pad_token=END, chat_template=TEMPLATE
        )
        # A Llama with multipliers. Without them the layers drown the embeddings early on, and seeds end far apart.
        config = GraniteConfig(
            vocab_size=len(tokens),
            hidden_size=self.width,
            intermediate_size=2 * self.width,
            num_hidden_layers=self.layers,
            num_attention_heads=self.width // HEAD_WIDTH,
            max_position_embeddings=CONTEXT,
            tie_word_embeddings=False,
            embedding_multiplier=self.width**0.5,
            residual_multiplier=0.25,
            attention_multiplier=HEAD_WIDTH**-0.5,
            bos_token_id=None,
            eos_token_id=0,
        )
        with torch.random.fork_rng():
            torch.manual_seed(seed)
            GraniteForCausalLM(config).save_pretrained(folder)
        tokenizer.save_pretrained(folder)
