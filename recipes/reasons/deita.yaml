codes:
  advertising: {en: "The answer seems to promote a product, a clinic or a cure", zh: 回答疑似在推销产品、机构或疗法}
  off_topic: {en: The answer seems not to address what was asked, zh: 回答疑似答非所问}
  empty: {en: The answer seems to say little beyond stock advice, zh: 回答疑似只有套话，缺少实质内容}
  garbled: {en: "The text seems garbled: wrong words may have changed its sense", zh: 文字疑似错乱，错词可能改变了原意}
  cut_off: {en: "The answer seems to stop short, or to point to something that is missing", zh: 回答疑似不完整，或提到了缺失的内容}
  bad_question: {en: "The question seems unclear, or the answer rests on facts that it does not give", zh: 问题疑似不清楚，或回答依据了问题中没有的信息}
  no_answer: {en: There is no answer, zh: 没有回答}
  no_key: {en: The question has no answer key, zh: 题目没有标准答案}
  unreadable_language: {en: The automatic check cannot read this language, zh: 自动检查无法处理这种语言}
  scorer_failed: {en: The automatic check could not rate it, zh: 自动检查未能完成评分}
sentences:
  rated: {en: "quality {rating}", zh: "回答质量 {rating}"}
  rated_with_complexity: {en: "complexity {complexity} × {quality}", zh: "问题难度 {complexity} × {quality}"}
  averaged: {en: "{rating} on average over {turns} turns", zh: "{rating}，为 {turns} 轮的平均值"}
  poor: {en: "{rating}, which is poor", zh: "{rating}，属于较差"}
  estimated:
    en: "{rating} (an estimate from the wording, not a check of the facts)"
    zh: "{rating}（根据措辞估计，未核对事实）"
  refined:
    en: "{rating} (an estimate from the wording, refined by {teacher}, not a check of the facts)"
    zh: "{rating}（根据措辞估计，经 {teacher} 校正，未核对事实）"
  by_a_model: {en: "{rating} (rated by {model})", zh: "{rating}（由 {model} 评分）"}
  with_a_remark: {en: "{rating}: {remark}", zh: "{rating}，备注：{remark}"}
  weakest: {en: "turn {turn} is the weakest: {remark}", zh: "第 {turn} 轮最弱：{remark}"}
  key_trusted: {en: "the key is taken as right", zh: "默认所给答案正确"}
  by_a_student: {en: "{rating} (a model distilled from {teacher})", zh: "{rating}（由 {teacher} 蒸馏出的模型评分）"}
