"""What a reviewer is told above a record: that an answer has come back, or that an adjudicator has ruled."""

from medcurate.store import Corpus
from medcurate.store.review import reviews

from .items import ADJUDICATION_PREFIX, Presenter
from .outcomes import refusal
from .sections import quoted
from .wording import wording


def notices(corpus: Corpus) -> dict[str, str]:
    """By item, in the language of its form."""
    answers, presenter, found = reviews.answers(corpus), Presenter(corpus), {}
    for item in reviews.items(corpus):
        words, said = wording(item.language)["notices"], []
        if ADJUDICATION_PREFIX + item.item in answers and item.form != "identifier":
            said.append(words["ruled"])
        elif item.state == "open":
            for each in answers.get(item.item, []):
                if refused := refusal(item, each.answer or {}):
                    typed = quoted(item, each.answer or {})
                    said.append(words["returned"].format(reviewer=each.reviewer, problem=refused.worded(item.language)))
                    said.append(typed if item.form == "identifier" else presenter.redacted_text(typed, item.seq))
        if said:
            found[item.item] = "\n".join(said)
    return found
