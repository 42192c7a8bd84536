codes:
  rewritten: {en: A model reworded the answer, zh: 回答已由模型改写}
  well_put: {en: The answer needed no rewording, zh: 回答无需改写}
  fact_lost:
    en: "Left as it was: a model's rewording lost {fact} ({words})"
    zh: "保留原文：模型的改写漏掉了{fact}（{words}）"
  fact_added:
    en: "Left as it was: a model's rewording added {fact} ({words})"
    zh: "保留原文：模型的改写多出了{fact}（{words}）"
  identifier_added:
    en: "Left as it was: a model's rewording added a name or another identifier"
    zh: 保留原文：模型的改写多出了姓名或其他个人信息
  another_answer:
    en: "Left as it was: a model's rewording strayed too far from it"
    zh: 保留原文：模型的改写与原文相去太远
  judged_unfit:
    en: "Left as it was: a second model found fault with the rewording"
    zh: 保留原文：另一个模型认为改写后的回答有问题
terms:
  drug: {en: a drug, zh: 药物}
  dose: {en: a dose, zh: 剂量}
  number: {en: a number, zh: 数值}
  negation: {en: a negation, zh: 否定表述}
