codes:
  unseen_language: {en: The check of quality has not learnt this language, zh: 质量检查没有学过这种语言}
