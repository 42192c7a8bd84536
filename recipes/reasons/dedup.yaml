# `contrast` quotes the words that differ, this record's first. No sentence names the other record: its id can change.
codes:
  exact: {en: An exact copy of another record, zh: 与另一条记录完全相同}
  near:
    en: "Says the same as another record, in nearly the same words{contrast}"
    zh: "与另一条记录意思相同，措辞也几乎一样{contrast}"
  semantic:
    en: "Says the same as another record, in other words{contrast}"
    zh: "与另一条记录意思相同，只是措辞不同{contrast}"
  guarded:
    en: "Resembles another record, but differs in {difference}{contrast}"
    zh: "与另一条记录相似，但{difference}不同{contrast}"
  conflict:
    en: "Another record asks the same, and the answers contradict each other in {difference}{contrast}"
    zh: "另一条记录的问题相同，但两个回答在{difference}上互相矛盾{contrast}"
terms:
  number: {en: a number, zh: 数值}
  unit: {en: a unit, zh: 单位}
  sign: {en: a sign, zh: 符号}
  negation: {en: a negation, zh: 肯定与否定}
  relation: {en: how things relate, zh: 事物间的关系}
  suffix: {en: how things relate, zh: 事物间的关系}
  result: {en: a result, zh: 结果}
  site: {en: the site, zh: 部位}
  side: {en: the side, zh: 方位}
  route: {en: the route, zh: 给药途径}
  population: {en: who it is about, zh: 所指人群}
  drug: {en: a drug, zh: 药物}
  disease: {en: a condition, zh: 疾病或症状}
  name: {en: a name, zh: 名称}
  question: {en: what is asked, zh: 所问内容}
  order: {en: the order of its words, zh: 词语顺序}
  person: {en: who or what its placeholders stand for, zh: 占位符所指的对象}
  turns: {en: its turns, zh: 对话轮次}
  options: {en: its options, zh: 选项}
  key: {en: the option that is keyed, zh: 标准答案}
  answer: {en: its yes or no, zh: 是或否的结论}
  preference: {en: which answer it prefers, zh: 对回答的取舍}
  time: {en: time, zh: 时间}
  frequency: {en: frequency, zh: 频次}
  degree: {en: degree, zh: 程度}
  topic: {en: topic, zh: 主题}
  certainty: {en: certainty, zh: 确定程度}
  wording: {en: wording, zh: 措辞}
  word: {en: wording, zh: 措辞}
  action: {en: what is done, zh: 做法}
sentences:
  unique: {en: no other record says the same, zh: 没有意思相同的其他记录}
