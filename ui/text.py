"""Text as every interface shows it."""

import re

# Control characters move the cursor or start escape sequences; the bidirectional ones reorder what is shown.
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
METRIC_LABELS = {
    "rouge_l": "ROUGE-L",
    "gleu": "GLEU",
    "votes": "share of votes",
    "margin": "win − loss",
    "chose_first": "judge chose the first (fair: 50)",
    "subject_mean": "mean of subjects",
}


def printable(value: object) -> str:
    """The value as text, with control characters spelled out."""
    return CONTROLS.sub(lambda found: ascii(found[0])[1:-1], str(value).replace("\r\n", "\n"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:.4g}"


def whole_percent(share: float | None) -> str:
    return "" if share is None else "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def metric_label(metric: str) -> str:
    kind, _, order = metric.rpartition("_")
    numbered = {"bleu": "BLEU", "rouge": "ROUGE", "distinct": "Distinct"}
    return METRIC_LABELS.get(metric) or (f"{numbered[kind]}-{order}" if kind in numbered else metric.replace("_", " "))
