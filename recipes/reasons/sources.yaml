# No pass has this name: these are the warnings of `medcurate sources`.
codes:
  garbled:
    en: "{file} is garbled: {share} of it reads as if words had been swapped by machine, which can reverse the medicine. Leave the whole file out."
    zh: "{file} 文字错乱：{share} 的记录像是被机器替换过词语，医学含义可能因此颠倒。建议整个文件都不要使用。"
  advertising:
    en: "{file} is largely advertising: {share} of it seems to sell something. Read some of the rest before you use it."
    zh: "{file} 广告很多：{share} 的记录疑似在推销。使用其余记录前，请先抽读一些。"
  templated:
    en: "{file} is written from templates: most of its answers are mostly the same passages. A model would learn to repeat them."
    zh: "{file} 是套用模板写成的：多数回答的大部分内容相同。模型会学着照搬这些话。"
  off_topic:
    en: "{file} is off topic: {share} of its answers seem not to belong to their questions. Check that its columns and rows line up."
    zh: "{file} 答非所问：{share} 的回答疑似与问题不对应。请检查各列、各行是否对齐。"
  duplicate:
    en: "{file} is mostly copies: {share} of it repeats other records. Check whether it was added twice."
    zh: "{file} 大多是重复内容：{share} 的记录与其他记录重复。请检查是否重复导入。"
terms:
  share of garbled: {en: garbled, zh: 文字错乱}
  share of advertising: {en: advertising, zh: 广告}
  share of templated: {en: templated, zh: 套用模板}
  share of off_topic: {en: off topic, zh: 答非所问}
  share of duplicate: {en: duplicate, zh: 重复}
