"""Whether a run of letters is an English word at all."""

from functools import cache

from medcurate.store.text.stemming import stem

from .word_lists import lexicon

_ENDINGS = (("s", ""), ("es", ""), ("ed", ""), ("ed", "e"), ("ing", ""), ("ing", "e"), ("ly", ""), ("er", ""))


@cache
def _dictionary() -> set[str]:
    from english_words import get_english_words_set

    return set(get_english_words_set(["web2"], lower=True))


def is_listed(word: str) -> bool:
    return "" in lexicon().phrases.get(lexicon().base(word), {})


def is_word(word: str) -> bool:
    """Whether the guard's lists or Webster's dictionary have this lower-case word, in any inflection."""
    if is_listed(word):
        return True
    roots = (word.removesuffix(ending) + restored for ending, restored in _ENDINGS if word.endswith(ending))
    return not _dictionary().isdisjoint((word, stem(word), *roots))
