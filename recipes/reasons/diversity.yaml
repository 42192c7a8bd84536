codes:
  over_count: {en: Enough better records had been chosen, zh: 已选够更好的记录}
  too_similar: {en: A better record covers the same ground, zh: 已有内容相近且更好的记录}
