import re
from re import _constants, _parser

import pytest

from medcurate.curate.base.bundled import read_yaml
from medcurate.curate.privacy.engine.folding import fold
from medcurate.curate.privacy.engine.words import FOLDER
from medcurate.curate.privacy.rules.catalogue import RULES, spans_by_rule
from support.privacy import TEXTS

EXAMPLES = read_yaml(FOLDER / "examples.yaml")


def test_each_rule_has_a_name_of_its_own_and_examples_of_both_kinds():
    assert sorted(rule.name for rule in RULES) == sorted(EXAMPLES)
    assert [name for name, texts in EXAMPLES.items() if {"{" in text for text in texts} != {True, False}] == []


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_rule_finds_what_its_examples_mark(rule):
    for marked in EXAMPLES[rule.name]:
        text = re.sub("[{}]", "", marked)
        assert [text[span.start : span.end] for span in rule.spans(text)] == re.findall(r"\{(.*?)\}", marked)


def test_the_screen_hides_no_match_from_any_rule():
    texts = [*map(fold, TEXTS), *(re.sub("[{}]", "", text) for texts in EXAMPLES.values() for text in texts)]
    for supporting in (False, True):
        screened = spans_by_rule(texts, supporting=supporting, shifting=True)
        rules = [rule for rule in RULES if rule.supporting == supporting]
        assert [screened.get(place, []) for place in range(len(texts))] == [
            [span for rule in rules for span in rule.spans(text)] for text in texts
        ]


def test_no_pattern_repeats_without_a_bound():
    def repeats(node):
        if isinstance(node, tuple) and node and node[0] in (_constants.MAX_REPEAT, _constants.MIN_REPEAT):
            yield node[1][1]
        if isinstance(node, tuple | list | _parser.SubPattern):
            for child in node:
                yield from repeats(child)

    assert max(repeats(_parser.parse("a(?:b|(?=c+))"))) == _constants.MAXREPEAT
    assert [rule.name for rule in RULES if max(repeats(_parser.parse(rule.pattern)), default=0) > 100] == []
