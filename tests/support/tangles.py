"""Seeded corpora in which dedup's every rule has work: copies, chains, crowds, vague records and rival answers."""

from medcurate import Record

DRUGS = ("amlodipine", "metformin", "warfarin", "ibuprofen", "digoxin")
ADVICE = (
    "Take {dose} mg of {drug} in the morning, and call the clinic about swollen ankles or a racing heart. "
    "You {modal}take it with food.{farewell}",
    "{stance} {drug} at {dose} mg is for adults.{farewell}",
)


def tangle(rng, count):
    def one_of(*options):
        return options[rng.integers(len(options))]

    records = []
    for _ in range(count):
        drug = DRUGS[min(rng.geometric(0.4), len(DRUGS)) - 1]
        answer = one_of(*ADVICE).format(
            drug=drug,
            dose=one_of(5, 5, 5, 50, int(rng.integers(2, 40))),
            modal=one_of("", "can ", "must "),
            stance=one_of("Yes,", "No,"),
            farewell=one_of("", "", " Thanks.", " Hope this helps."),
        )
        records.append(Record.qa(one_of("Can I take {}?", "Is {} safe for me to take?").format(drug), answer))
    return records
