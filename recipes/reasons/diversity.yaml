codes:
  over_count: {en: Enough better records had been chosen, zh: 已选够更好的记录}
  too_similar: {en: A better record covers the same ground, zh: 已有内容相近且更好的记录}
sentences:
  chosen: {en: unlike every better record that was chosen, zh: 与已选出的更好记录都不相似}
  waiting: {en: "it waits for review, so it takes no other record's place", zh: 正在等待审核，不占用其他记录的名额}
