"""The right option against a wrong one."""

from random import Random

from medcurate.store.ingest.derived import Derived
from medcurate.store.records import Record


def objective_pair(record: Record, seed: int) -> Derived | None:
    """None for a question with no wrong answer to offer.

    Both sides are bare options, as many on one as on the other where that can be, so that length gives nothing away.
    """
    options = {letter: " ".join(text.casefold().split()) for letter, text in record.options.items()}
    right = sorted(set(record.part("key")) & options.keys())
    wrong = [letter for letter, text in options.items() if text and text not in {options[each] for each in right}]
    if not right or (len(right) == 1 and not wrong):
        return None
    random = Random(f"{seed}:{record.id}")
    # One right option gives way to a wrong one. Where all are right, the fault is to leave one out.
    rejected = sorted(random.sample(right, len(right) - 1) + random.sample(wrong, min(1, len(wrong))))
    pair = Record.preference(
        record.messages()[:1],
        record.option_lines(right),
        record.option_lines(rejected),
        id=f"{record.id}#pair",
        generator=record.generator,
        meta={"pair": "objective"},
    )
    return Derived(pair, record.seq)
