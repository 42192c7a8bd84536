"""Books of made-up sentences."""

from random import Random

WORDS = ["airway", "pressure", "oxygen", "dose", "patient", "heart", "lung", "blood", "nerve", "block", "pain", "risk"]
HAN = "气道压力氧剂量患者心肺血液神经阻滞疼痛睡眠监测风险"


def english_book(sentences=200, seed=0):
    random = Random(seed)
    return " ".join(f"The {' '.join(random.choices(WORDS, k=random.randint(5, 25)))}." for _ in range(sentences))


def chinese_book(sentences=120, seed=0):
    random = Random(seed)
    return "".join("".join(random.choices(HAN, k=random.randint(14, 40))) + "。" for _ in range(sentences))
