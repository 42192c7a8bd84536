"""Made-up records for training tests, none of which looks like another, and ways to look at what was trained."""

import json
import random

from medcurate import Record

WORDS = ["the", "patient", "has", "fever", "and", "cough", "should", "rest", "water", "doctor", "dose", "blood"]
CHINESE = [
    "麻醉",
    "患者",
    "血压",
    "丙泊酚",
    "手术",
    "疼痛",
    "医生",
    "检查",
    "治疗",
    "呼吸",
    "药物",
    "剂量",
    "心脏",
    "注意",
]


def english(draw, words=6):
    return " ".join(draw.choice(WORDS) + draw.choice("abcdefghijk") for _ in range(words))


def chinese(draw, words=6):
    return "".join(draw.choice(CHINESE) + chr(0x4E00 + draw.randrange(60)) for _ in range(words)) + "。"


def chats(count, write=english, seed=0):
    draw = random.Random(seed)
    return [Record.qa(write(draw, 5), write(draw, draw.randint(2, 6))) for _ in range(count)]


def documents(count, write=english, seed=1):
    draw = random.Random(seed)
    return [Record.document(write(draw, draw.randint(8, 30))) for _ in range(count)]


def pairs(count, seed=2):
    draw = random.Random(seed)
    prompts = ([{"role": "user", "content": english(draw)}] for _ in range(count))
    return [Record.preference(prompt, "see a doctor", "drink propofol") for prompt in prompts]


def write_jsonl(path, records):
    def row(record):
        if record.kind == "preference":
            return {"prompt": record.part("user"), "chosen": record.part("chosen"), "rejected": record.part("rejected")}
        return {"text": record.text} if record.kind == "document" else {"messages": record.messages()}

    path.write_text("".join(json.dumps(row(record)) + "\n" for record in records), encoding="utf-8")
    return str(path)


def weights(folder):
    """A model's weights by name, with any adapter folded in."""
    import torch

    from medcurate.train.models import load_weights

    return dict(load_weights(folder, torch.float32).named_parameters())


def moved(before, after):
    """The names of the weights that differ between two models."""
    old, new = weights(before), weights(after)
    return {name for name in old if not old[name].equal(new[name])}


def largest_difference(one, other):
    first, second = weights(one), weights(other)
    return max((first[name] - second[name]).abs().max().item() for name in first)
