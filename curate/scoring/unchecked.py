"""What is said wherever a result is shown that no judge or physician has seen."""

from medcurate.store.db.database import Database
from medcurate.store.ledger.step_names import JUDGES, pass_of
from medcurate.store.ledger.steps import stored_steps
from medcurate.store.review.claims import set_claim

_SENTENCES = {
    "en": "No one has checked the facts: these checks read the wording, and cannot see wrong medicine. Have a language "
    "model do it with 'medcurate run judged --set judge=MODEL', or physicians with 'medcurate review audit'.",
    "zh": "尚无人核对内容是否正确：这些检查只看文字，看不出医学错误。可用 medcurate run judged --set judge=MODEL "
    "请语言模型核对，或用 medcurate review audit 请医生抽查。",
}


def are_facts_unchecked(db: Database) -> bool:
    """Whether the recipe has no judge, and no sample by physicians speaks of the kept records."""
    judged = any(pass_of(step.name) in JUDGES for step in stored_steps(db))
    return not judged and set_claim(db).status == "unchecked"


def facts_unchecked(language: str = "en") -> str:
    return _SENTENCES.get(language, _SENTENCES["en"])
