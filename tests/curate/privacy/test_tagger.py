import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from medcurate.curate.privacy.engine.folding import fold, origins
from medcurate.curate.privacy.tagger import network, tagging
from medcurate.curate.privacy.tagger.lexicon import TaggerLexicon
from medcurate.curate.privacy.tagger.tagging import WEIGHTS, tag
from medcurate.curate.privacy.tagger.tokens import Tokens, keys_of
from support.privacy import TEXTS


def test_a_token_is_a_latin_word_or_one_other_character():
    text = "José's B12：刘䶮\n"
    tokens = Tokens.of([text])
    pieces = [f"\0{text}\0"[start:end] for start, end in zip(tokens.starts, tokens.ends, strict=True)]
    assert pieces == ["\0", "José", "'", "s", "B12", "：", "刘", "䶮", "\n", "\0"]
    assert len(set(keys_of(["José", "JOSE", "jose"]))) == 1 and len(set(keys_of(["刘", "刘䶮", "䶮刘", "joses"]))) == 4


def test_the_lexicon_finds_its_keys_and_no_others_even_in_one_bucket():
    keys = np.array([5, 6, 9, 1 << 31, 2**32 - 1], np.uint32)
    asked = np.array([9, 7, 5, 1 << 31, 0, 2**32 - 2], np.uint32)
    assert TaggerLexicon(keys, keys, keys).entries(asked).tolist() == [2, 4, 0, 3, 4, 4]


def test_what_is_found_in_a_text_depends_neither_on_its_neighbours_nor_on_the_batches(monkeypatch):
    texts = [fold(text) for text in TEXTS[::9]]
    alone = {place: found[0] for place, text in enumerate(texts) if (found := tag([text]))}
    monkeypatch.setattr(tagging, "_CHARACTERS_AT_ONCE", 2000)
    monkeypatch.setattr(network, "_AT_ONCE", 100)
    together = tag(texts)
    assert len(alone) > 50 and together.keys() == alone.keys()
    for place, guesses in alone.items():
        assert [guess[:3] for guess in together[place]] == [guess[:3] for guess in guesses]
        assert np.allclose([guess.odds for guess in together[place]], [guess.odds for guess in guesses], atol=1e-3)


@settings(max_examples=100)
@given(
    st.lists(
        st.text(max_size=3)
        | st.sampled_from(["\0", "王伟", " Dana ", "&#64;", "&amp;lt;", "\u200b", "%40a.", "&fjlig;"])
    ).map("".join)
)
def test_any_text_gives_spans_inside_it(text):
    folded, origin = fold(text), origins(text)
    assert len(origin) == len(folded) + 1 and list(origin) == sorted(origin) and origin[-1] == len(text)
    assert all(0 <= guess.start < guess.end <= len(folded) for guess in tag([folded, ""]).get(0, ()))


def test_the_shipped_file_is_small_and_holds_no_text():
    content = WEIGHTS.read_bytes()
    assert len(content) < 15_000_000
    assert not any(word.encode() in content for word in ("Whitlock", "人民医院", "sertraline"))
