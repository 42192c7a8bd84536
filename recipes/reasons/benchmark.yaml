codes:
  frozen_item: {en: Held out as an item of a test set, zh: 已留作测试集的题目}
  frozen_overlap: {en: Held out because it repeats an item of a test set, zh: 与测试集的题目重复，不用于训练}
