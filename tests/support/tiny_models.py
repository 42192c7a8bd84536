"""Causal models that train in a second: a GPT-2 with byte-level BPE, and a Llama with SentencePiece BPE."""

import io
from pathlib import Path

CONTEXT = 256
SENTENCES = [
    "User: What is the dose of propofol for induction in adults?",
    "Assistant: The usual dose is 2 mg per kg, given slowly while the blood pressure is watched.",
    "The patient has a fever and a cough, and should rest, drink water and see a doctor.",
    "中文 中文",
]
CHATML = (
    "{% for m in messages %}<|im_start|>{{ m['role'] }}\n{{ m['content'] }}<|im_end|>\n{% endfor %}"
    "{% if add_generation_prompt %}<|im_start|>assistant\n{% endif %}"
)


def tiny_gpt2(folder, *, chatml=False):
    """Tied embeddings, no padding token and no chat template. `chatml` adds a template and its tokens, as Qwen has."""
    from transformers import GPT2Config, GPT2Tokenizer

    tokenizer = GPT2Tokenizer().train_new_from_iterator(SENTENCES, vocab_size=340, show_progress=False)
    if chatml:
        tokenizer.add_special_tokens({"extra_special_tokens": ["<|im_start|>", "<|im_end|>"]})
        tokenizer.chat_template = CHATML
    spare_rows = 6 * chatml
    config = GPT2Config(vocab_size=len(tokenizer) + spare_rows, n_positions=CONTEXT, n_embd=32, n_layer=2, n_head=2)
    return _save(folder, config, tokenizer)


def tiny_llama(folder):
    """An untied head, a start token, and bytes for what the vocabulary lacks."""
    import sentencepiece
    from transformers import LlamaConfig, LlamaTokenizer
    from transformers.tokenization_utils_base import generate_merges

    proto = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(SENTENCES),
        model_writer=proto,
        model_type="bpe",
        vocab_size=380,
        byte_fallback=True,
        minloglevel=2,
    )
    pieces = sentencepiece.SentencePieceProcessor(model_proto=proto.getvalue())
    vocabulary = {pieces.id_to_piece(number): number for number in range(len(pieces))}
    tokenizer = LlamaTokenizer(vocab=vocabulary, merges=generate_merges(vocabulary), add_bos_token=True)
    config = LlamaConfig(
        vocab_size=len(tokenizer),
        hidden_size=32,
        intermediate_size=64,
        num_hidden_layers=2,
        num_attention_heads=2,
        max_position_embeddings=CONTEXT,
        tie_word_embeddings=False,
    )
    return _save(folder, config, tokenizer)


def _save(folder, config, tokenizer):
    import torch
    from transformers import AutoModelForCausalLM

    config.bos_token_id, config.eos_token_id = tokenizer.bos_token_id, tokenizer.eos_token_id
    torch.manual_seed(0)
    AutoModelForCausalLM.from_config(config).save_pretrained(folder)
    tokenizer.save_pretrained(folder)
    return str(Path(folder))
