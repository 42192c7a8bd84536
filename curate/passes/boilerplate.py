from typing import Any, Literal

import xxhash
from pydantic import Field

from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.base.passes import SourcePass
from medcurate.curate.boilerplate.lesson import SourceLesson
from medcurate.store import Selection


class Boilerplate(SourcePass):
    """Strip the headings, greetings and footers that recur in a source's answers, and drop recurring sales talk.

    Recurring medicine stays. 'medcurate boilerplate' lists the lines, with their counts.
    """

    name = "boilerplate"
    kinds = ("document", "conversation", "preference", "bad_answer")

    min_records: int = Field(3, ge=2)
    """A line recurs when the answers to this many different questions of one source have it."""
    spare: list[str] = Field(default_factory=list[str])
    """Lines to leave alone, as 'medcurate boilerplate' shows them."""
    add: list[str] = Field(default_factory=list[str])
    """Further lines to strip, whether they recur or not. … stands for a slot."""
    advertising: Literal["drop", "review", "keep"] = "drop"
    """What to do with a record that holds a recurring sales passage."""

    def fingerprint(self) -> dict[str, Any]:
        weights = (BUNDLED / "boilerplate" / "kinds.safetensors").read_bytes()
        return {**super().fingerprint(), "weights": xxhash.xxh3_64_hexdigest(weights)}

    def learn(self, records: Selection) -> SourceLesson:
        return SourceLesson.learn(records, self.min_records, self.add, self.spare, self.advertising)
