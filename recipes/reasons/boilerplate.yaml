codes:
  none: {en: no recurring heading or footer, zh: 没有反复出现的标题或落款}
  stripped:
    en: "Greetings, headings or footers that recur in this source were removed: {lines}"
    zh: 已去除该来源中反复出现的问候语、标题或落款：{lines} 处
  only_boilerplate:
    en: The answer holds nothing but greetings and stock phrases
    zh: 回答只有问候语和套话，没有实际内容
  advertising:
    en: The answer holds a sales passage that was also pasted under other questions
    zh: 回答含有推销内容，同样的话也贴在其他问题下
