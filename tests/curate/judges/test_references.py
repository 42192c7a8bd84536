import pytest

from medcurate import Record
from medcurate.curate.judges.references import passages_of


@pytest.mark.parametrize("sentence", ["Drug number {} lowers the pressure of the blood. ", "第{}种药物可以降低血压。"])
@pytest.mark.parametrize("count", [1, 22, 31, 200])
def test_passages_cover_a_section_once_and_name_its_place(sentence, count):
    text = "".join(map(sentence.format, range(count)))
    passages = list(passages_of(Record.document(text, source="guide.pdf", meta={"page": 3, "section": "Drugs"})))
    assert "".join(each.text for each in passages).replace(" ", "") == text.replace(" ", "")
    assert all(each.text.endswith((".", "。")) and len(each.text) < 1_000 for each in passages)
    assert {(each.source, each.place) for each in passages} == {("guide.pdf", "p. 3, Drugs")}
