"""Vocabulary extension, on byte-level and SentencePiece bases."""

from itertools import product

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from medcurate import MedcurateError, Record
from medcurate.train.chain import train
from medcurate.train.data.vocabulary import Merger, fusion_weights, learn_pieces, tokens_per_character
from medcurate.train.models import load_model
from support.training import chats, chinese, write_jsonl

CORPUS = [*chats(100, chinese), *[Record.qa("蜜蜂，蜂蜜", "蜂蜜，蜜蜂")] * 30]


@pytest.fixture(scope="module", params=["gpt2", "llama", "chatml"])
def extended(request, tmp_path_factory):
    """The base model and tokenizer, then the extended ones."""
    base, folder = request.getfixturevalue(request.param), tmp_path_factory.mktemp("extended")
    recipe = {"model": base, "output": folder / "out", "stages": [{"vocabulary": {"size": 300}}]}
    result = train(recipe, write_jsonl(folder / "data.jsonl", CORPUS))
    return *load_model(base, exact=True), *load_model(result.output, exact=True)


def test_unseen_chinese_takes_under_half_the_tokens(extended):
    _, old, _, new = extended
    texts = [record.text for record in chats(20, chinese, seed=8)]
    assert tokens_per_character(new, texts) < min(tokens_per_character(old, texts) / 2, 1)


def test_other_text_is_tokenized_as_before_and_all_text_comes_back(extended):
    _, old, _, new = extended
    assert old.get_vocab().items() < new.get_vocab().items()
    assert new.added_tokens_decoder == old.added_tokens_decoder
    # A SentencePiece base cannot tell its own space mark, or an opening space, from a space.
    characters = st.characters(codec="utf-8", exclude_characters="▁")

    @given(
        st.text(st.characters(max_codepoint=0x2500)),
        st.lists(characters | st.sampled_from([*"麻醉，。 a\n龘𠮷", "患者"])),
    )
    def check(english, mixed):
        english += " propofol 5 µg, 37 ℃ <|im_end|>"
        assert new(english)["input_ids"] == old(english)["input_ids"]
        text = "".join(["麻", *mixed])
        assert new.decode(new(text, add_special_tokens=False)["input_ids"]) == text

    check()


def test_new_rows_fuse_their_bytes_in_order_and_old_rows_stay(extended):
    before, old, after, new = extended
    [bee], [honey] = (new(word, add_special_tokens=False)["input_ids"][-1:] for word in ("蜜蜂", "蜂蜜"))
    assert (new.decode(bee), new.decode(honey)) == ("蜜蜂", "蜂蜜")
    bytes_of_bee = old("蜜蜂", add_special_tokens=False)["input_ids"][-6:]
    shares = torch.tensor([1.25**place for place in range(6)])
    for table in ("get_input_embeddings", "get_output_embeddings"):
        rows, old_rows = getattr(after, table)().weight, getattr(before, table)().weight
        assert len(rows) == len(new)
        assert rows[: len(old)].equal(old_rows[: len(old)])
        assert rows[bee].allclose(shares @ old_rows[bytes_of_bee] / shares.sum(), atol=1e-7)
        assert len(rows[len(old) :].unique(dim=0)) == len(new) - len(old)


def test_no_two_orders_of_the_same_bytes_get_the_same_weights():
    weights = fusion_weights(12)
    sums = {
        round(sum(w for w, used in zip(weights, places, strict=True) if used), 12)
        for places in product([0, 1], repeat=12)
    }
    assert len(sums) == 2**12


def test_random_rows_follow_the_seed(run, llama):
    results = [run(llama, CORPUS, "vocabulary", output=str(n), size=50, init="random", seed=n // 2) for n in range(3)]
    first, same, other = (load_model(result.output, exact=True)[0].lm_head.weight[-20:] for result in results)
    assert first.equal(same)
    assert not first.allclose(other, atol=1e-3)


@pytest.mark.parametrize(
    ("texts", "size"), [(["麻"], 1000), (["麻醉，。"], 1), (["麻醉" * 5000], 20), (["一二三四五六七八"], 4)]
)
def test_any_amount_of_text_gives_pieces(texts, size):
    assert 0 < len(learn_pieces(texts, size)) <= size


def test_english_data_and_other_tokenizers_are_refused(run, gpt2):
    from transformers import BertTokenizer

    with pytest.raises(MedcurateError, match=r"no Chinese text.*--skip vocabulary"):
        run(gpt2, chats(3), "vocabulary")
    with pytest.raises(MedcurateError, match="byte-level BPE"):
        Merger(BertTokenizer())
