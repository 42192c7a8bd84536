"""Small model-written stand-ins for the public files that docs/tutorial.md reads, in the same layouts."""
# ruff: noqa: E501

import csv
import json

from medcurate.curate.base.bundled import BUNDLED

ENGLISH = """
What causes type 1 diabetes? | The immune system destroys the beta cells of the pancreas, so that they make no insulin. Genes raise the risk of type 1 diabetes, and a viral infection may set it off.
How is thyroid cancer diagnosed? | Ultrasound shows whether a thyroid nodule looks suspicious. A fine needle then takes cells from it, which a pathologist examines for cancer.
What are the symptoms of adrenal insufficiency? | Adrenal insufficiency causes fatigue, weight loss, nausea and dizziness on standing. In primary disease the skin darkens and people crave salt.
How is a pituitary tumor treated? | A prolactinoma usually shrinks with cabergoline. Other pituitary tumors are removed through the nose when they press on the optic nerves or make too much hormone.
How should insulin be stored? | Unopened insulin is kept in the refrigerator and must not freeze. Most pens that are in use last about four weeks at room temperature, away from heat and sunlight.
Who is at risk for gestational diabetes? | The risk of gestational diabetes is higher with obesity, older age and a family history. Women who had it before, or had a very large baby, are tested early.
What is hypothyroidism? | Hypothyroidism means that the thyroid makes too little hormone. It slows the body, causing tiredness, constipation and weight gain, and is treated with daily levothyroxine.
How is hypoglycemia treated at home? | Treat hypoglycemia with 15 g of fast sugar, such as half a glass of juice, and test again in 15 minutes. Someone who cannot swallow needs glucagon and emergency help.
How can diabetic foot ulcers be prevented? | Look at both feet every day, wear shoes that fit, and never walk barefoot. Good glucose control and a yearly foot examination make diabetic ulcers less likely.
Why does the thyroid need iodine? | Iodine is part of both thyroid hormones. Without enough of it the gland enlarges into a goiter, and a baby's brain may develop poorly.
What does the adrenal medulla make? | The adrenal medulla makes adrenaline and noradrenaline. These hormones raise the heart rate, the blood pressure and the blood glucose under stress.
What is central diabetes insipidus? | Central diabetes insipidus is a lack of vasopressin. The kidneys pass large amounts of dilute urine, which causes great thirst, and desmopressin corrects it.
"""
CHINESE = """
糖尿病患者可以吃水果吗？ | 血糖控制平稳的糖尿病患者可以吃水果，宜选苹果、柚子等含糖较低的品种，放在两餐之间，每天不超过200克，并相应减少主食。
甲状腺结节需要手术吗？ | 多数甲状腺结节是良性的，定期复查超声即可。穿刺证实为恶性，或结节压迫气管、食管时，才需要手术切除。
甲亢有哪些症状？ | 甲亢常表现为心悸、怕热、多汗、手抖、食欲增加而体重下降，部分患者有突眼和颈部增粗，查甲状腺功能可以确诊。
胰岛素应该打在什么部位？ | 胰岛素可注射在腹部、大腿外侧、上臂外侧和臀部的皮下，其中腹部吸收最快。每次应轮换注射点，以免皮下脂肪增生。
垂体瘤为什么会影响视力？ | 垂体上方紧邻视交叉，垂体瘤增大后向上压迫视交叉，可引起双眼颞侧视野缺损和视力下降，需要尽快就诊评估手术。
二甲双胍有什么副作用？ | 二甲双胍最常见的副作用是腹泻、恶心和腹胀，从小剂量开始并随餐服用可以减轻。长期服用还可能引起维生素B12缺乏。
甲减患者怀孕后要调整药量吗？ | 甲减患者怀孕后通常需要增加左甲状腺素的剂量。确认怀孕后应尽快就诊，孕中期以前大约每四周复查一次甲状腺功能。
肾上腺腺瘤会引起高血压吗？ | 会。肾上腺腺瘤如果分泌过多醛固酮或皮质醇，就会引起高血压，常伴低血钾，确诊后手术切除多可使血压改善。
空腹血糖多少算正常？ | 正常空腹血糖为3.9至6.1毫摩尔每升。6.1至7.0属于空腹血糖受损，两次达到7.0及以上可以诊断糖尿病。
糖尿病为什么要查眼底？ | 糖尿病会损害视网膜的小血管，早期往往没有症状。每年查一次眼底可以及早发现病变，及时治疗能避免失明。
亚急性甲状腺炎能自愈吗？ | 亚急性甲状腺炎多在数周至数月内自行缓解。颈部疼痛可用非甾体抗炎药，较重者短期使用泼尼松，并随访甲状腺功能。
低血糖发作时怎么办？ | 低血糖发作时应立即吃15克糖或喝半杯果汁，15分钟后复测血糖，仍低则再吃一次。意识不清者不要喂食，应马上呼叫急救。
"""
IN_PASSING = """
How can a stroke be prevented? | Do not smoke, walk every day, eat less salt and have your blood pressure checked. Take an anticoagulant if one is prescribed for atrial fibrillation, keep to a healthy weight, drink little alcohol, and treat high cholesterol or diabetes.
"""


def _pairs(text):
    return [dict(zip(("question", "answer"), line.split(" | "), strict=True)) for line in text.strip().splitlines()]


def write_stand_ins(folder):
    demo = map(json.loads, (BUNDLED / "demo" / "sample.jsonl").read_bytes().splitlines())
    others = [row for row in demo if row.keys() == {"id", "question", "answer"}]
    english, chinese = _pairs(ENGLISH), _pairs(CHINESE)
    for name in ("en_qa", "zh_qa", "dialogue"):
        (folder / name).mkdir(parents=True)
    for name, rows in {
        "en_qa/medquad.jsonl": english[:10] + others[:5] + _pairs(IN_PASSING),
        "zh_qa/huatuo26m_part.jsonl": chinese[:10] + others[-5:],
    }.items():
        (folder / name).write_text("".join(json.dumps(row) + "\n" for row in rows), encoding="utf-8")
    (folder / "en_qa/icliniq.json").write_text(json.dumps(english[10:]), encoding="utf-8")
    dialogues = [{"instruction": row["question"], "input": "", "output": row["answer"]} for row in chinese[10:]]
    (folder / "dialogue/CMtMedQA_test.json").write_text(json.dumps(dialogues), encoding="utf-8")
    with (folder / "zh_qa/样例_内科5000-6000.csv").open("w", encoding="gb18030", newline="") as file:
        csv.writer(file).writerows([("ask", "answer"), *((row["question"], row["answer"]) for row in others[-9:-5])])
