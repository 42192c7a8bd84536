codes:
  low_score: {en: It seems to be about another subject, zh: 内容疑似属于其他领域}
  borderline: {en: It is unclear whether it is on the subject, zh: 无法判定是否属于所需领域}
  unseen_language: {en: The check of the subject has not learnt this language, zh: 领域检查没有学过这种语言}
sentences:
  likely: {en: "{percent}% likely to be about {subject}", zh: "属于 {subject} 的可能性为 {percent}%"}
