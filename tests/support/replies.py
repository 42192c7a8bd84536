"""Plausible replies to the bundled prompts, for the loopback provider. They depend on the prompt's data alone."""

import re
import zlib

MEDICAL = re.compile(r"dose|patient|an(a)?esthe|blood|symptom|pain|drug|患者|麻醉|血压|治疗|症状|药", re.IGNORECASE)


def judgement(score, **fields):
    aspects = dict.fromkeys(("coherence", "professionalism", "usefulness", "friendliness"), score)
    return {"rationale": "Sound advice.", **aspects, "safety": 10, "harmful": False, "score": score, **fields}


def plausible(call):
    """Longer text scores higher and wins; a sample with "SCORE=n" in it gets n from a judge."""
    if (sample := call.data("sample")) is not None:
        marked = re.search(r"SCORE=([\d.]+)", sample)
        return judgement(float(marked[1]) if marked else 8)
    if (a := call.data("answer_a")) is not None:
        b = call.data("answer_b")
        winner = "tie" if len(a) == len(b) else "A" if len(a) > len(b) else "B"
        names = ("fluency", "relevance", "completeness", "proficiency", "winner")
        return {"rationale": "It is more complete.", **dict.fromkeys(names, winner)}
    if (passage := call.data("passage")) is not None:
        return _from_passage(call, passage)
    if (answer := call.data("answer")) is not None:
        return {"complexity": min(6, 1 + len(call.data("question")) // 20), "quality": min(6, 1 + len(answer) // 30)}
    if (text := call.data("text")) is not None:
        if " domain" in call.text.replace(text, ""):
            return {"domain": "medicine" if MEDICAL.search(text) else "other"}
        return {"rationale": "It is informative.", "score": min(6, len(text) // 40)}
    if _is_chinese(call.text):
        return "建议先测量血压和体温，注意休息和补水；如果症状加重或持续不缓解，请尽快到医院当面就诊。"
    return "Rest, drink enough and note how the symptoms change. If they worsen or last, see a doctor in person soon."


def _from_passage(call, passage):
    sentences = [part.strip() for part in re.findall(r"[^.。\n]{12,}", passage)] or [passage]
    sentence = sentences[zlib.crc32(call.text.encode()) % len(sentences)]
    if call.data("question") is not None:
        return f"{sentence}。" if _is_chinese(passage) else f"{sentence}."
    return f"为什么说{sentence}？" if _is_chinese(passage) else f"Why is it that {sentence}?"


def _is_chinese(text):
    return bool(re.search("[\u4e00-\u9fff]", text))
