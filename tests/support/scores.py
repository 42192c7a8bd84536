"""Model-written questions and answers for the scoring passes, and running one such pass."""

from medcurate import Record
from medcurate.curate.pipeline.runner import run_passes

SOUND = {
    "en": [
        (
            "How is gout treated?",
            "An attack of gout is treated with colchicine, naproxen or prednisone. Allopurinol then lowers uric acid, "
            "so that gout does not return and tophi dissolve.",
        ),
        (
            "What causes iron deficiency anemia?",
            "Iron deficiency is mostly caused by blood loss, from heavy periods or the bowel. Celiac disease and a "
            "diet low in iron also lead to anemia.",
        ),
        (
            "What are the symptoms of appendicitis?",
            "Appendicitis begins as pain around the navel that moves to the right lower abdomen, with nausea, fever "
            "and loss of appetite.",
        ),
        (
            "What is done for a dislocated shoulder?",
            "The joint is eased back into its socket, and the arm put in a sling.",
        ),
        ("Which drug reverses an opioid overdose?", "Naloxone, injected or sprayed into the nose, restores breathing."),
    ],
    "zh": [
        (
            "痛风怎么治疗？",
            "痛风急性发作可用秋水仙碱、萘普生或泼尼松。缓解后用别嘌醇降低尿酸，防止痛风复发和痛风石形成。",
        ),
        (
            "缺铁性贫血的原因是什么？",
            "缺铁性贫血多由慢性失血引起，如月经过多和消化道出血。乳糜泻和饮食缺铁也会导致贫血。",
        ),
        ("阑尾炎有哪些症状？", "阑尾炎起初是脐周疼痛，随后转移到右下腹，伴有恶心、发热和食欲下降。"),
        ("肩膀脱臼了怎么处理？", "先手法复位，再用三角巾悬吊上臂固定三周。"),
        ("阿片类药物过量用什么药解救？", "静脉注射纳洛酮，同时给氧并辅助呼吸。"),
    ],
}
PAIRS = [*SOUND["en"], *SOUND["zh"]]


def qa_records(pairs=PAIRS):
    return [Record.qa(*pair, id=f"r{number}") for number, pair in enumerate(pairs)]


def decided(corpus, name, monitor=None, **options):
    """Run one pass, and return its decisions by id."""
    run_passes(corpus, {"passes": [{name: options}], "llm": {"send_unredacted": True}}, monitor)
    return {row["id"]: row for row in corpus.sql(f"SELECT * FROM decisions WHERE pass = '{name}'")}


def with_verdict(decisions, verdict):
    return {name for name, row in decisions.items() if row["verdict"] == verdict}


def never(*arguments, **options):
    raise AssertionError("this work should not have been done again")
