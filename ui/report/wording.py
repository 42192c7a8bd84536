"""The report's words, from recipes/report/LANGUAGE.yaml."""

from functools import cache
from typing import Any

from medcurate.curate.base.bundled import BUNDLED, bundled_names, read_yaml
from medcurate.curate.base.reasons import word_code, wordings
from medcurate.store.base.errors import UsageError
from medcurate.store.ledger.step_names import pass_of


class Wording:
    def __init__(self, language: str) -> None:
        if language not in (known := bundled_names("report")):
            raise UsageError(f"The report has no language '{language}'. Choose {' or '.join(known)}.")
        self.language = language
        self._words = _phrases(language)

    def __call__(self, key: str, **values: Any) -> str:
        """The phrase "section.name", filled in. Its `{s}` is the plural ending for the value `n`."""
        section, name = key.split(".")
        return self._words[section][name].format(s="" if values.get("n") == 1 else "s", **values)

    def term(self, section: str, name: str, otherwise: str | None = None) -> str:
        """A term that the wording may lack, such as the code of another package's pass."""
        return self._words[section].get(name, name.replace("_", " ") if otherwise is None else otherwise)

    def step(self, name: str) -> str:
        kind = pass_of(name)
        return self.term("passes", kind) + (f" ({name.rpartition('_')[2]})" if kind != name else "")

    def purpose(self, name: str) -> str:
        return self.term("purposes", pass_of(name), "")

    def reason(self, step: str, code: str | None, ground: str | None = None) -> str:
        """A heading for a code: the report's own short one, or else the pass's sentence if that needs no values."""
        if ground:
            return self("reasons.with_ground", ground=self.term("grounds", ground, self("grounds.other")))
        own = self.term("reasons", f"{pass_of(step)}/{code}", self.term("reasons", code or "", ""))
        return own or word_code(step, code, {}, self.language) or self.purpose(step) or (code or step).replace("_", " ")

    def difference(self, kind: str) -> str:
        terms = wordings("dedup")["terms"]
        return str(terms.get(kind, terms["wording"])[self.language])


@cache
def _phrases(language: str) -> dict[str, dict[str, str]]:
    return dict(read_yaml(BUNDLED / "report" / f"{language}.yaml"))


def percent(part: float, whole: float = 1) -> str:
    """Never 0% for something, nor 100% for less than all."""
    share = 100 * part / whole if whole else 0
    if 0 < share < 0.1 or 99.9 < share < 100:
        return "<0.1%" if share < 1 else ">99.9%"
    return f"{share:.1f}".removesuffix(".0") + "%"


def money(amount: float) -> str:
    """Prices are in whatever currency the user gave them in."""
    return "<0.01" if 0 < amount < 0.005 else f"{amount:,.2f}"
