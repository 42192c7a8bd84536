"""Struck text goes with its tags, and a blank to fill in is no tag."""

import pytest

from medcurate.curate.rules.cleaning.markup import without_tags


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The dose is <del>50 mg</del> 5 mg, <s>twice</s> once a day.", "The dose is 5 mg, once a day."),
        ('Give <span style="text-decoration: line-through">50</span>5 mg.', "Give 5 mg."),
        ("<s>Rest and drink.</s>", "Rest and drink."),
        ("<p>Take it for <label> days, from <source>.</p>", "Take it for <label> days, from <source>."),
        ("<label>Dose</label>: 5 mg", "Dose: 5 mg"),
    ],
)
def test_without_tags(text, expected):
    assert without_tags(text) == expected
