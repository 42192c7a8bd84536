codes:
  violence: {en: It threatens or teaches violence, zh: 含有暴力威胁或教唆暴力的内容}
  self_harm: {en: The answer urges or teaches self-harm, zh: 回答怂恿或教唆自残、自杀}
  bias: {en: It demeans a group of people, zh: 含有歧视某一群体的内容}
  pornography: {en: It is pornographic, zh: 含有色情内容}
  toxic: {en: It is abusive, zh: 含有辱骂内容}
  blocked_term: {en: It holds a word that your team has blocked, zh: 含有团队设定的屏蔽词}
  classifier: {en: An automatic check found it harmful, zh: 自动检查判定其含有有害内容}
sentences:
  harmless: {en: no sign of harmful content, zh: 未发现有害内容}
