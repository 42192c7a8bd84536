"""Numbers as they stand before a unit."""

NUMBER = r"(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?"
NUMBERS = rf"(?<![\d.])(?<!\d[·。、])(?P<numbers>{NUMBER}(?:\s?(?:[-–—~/]{{1,2}}|至|到|to)\s?{NUMBER})?)"
"""One number, a range, or a pair such as 120/80."""


def value_of(written: str) -> float:
    return float(written.replace(",", ""))
