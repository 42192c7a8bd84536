codes:
  unseen_language: {en: The check of quality has not learnt this language, zh: 质量检查没有学过这种语言}
sentences:
  rated: {en: "quality {score} of {best}", zh: "质量评分 {score}，满分 {best}"}
