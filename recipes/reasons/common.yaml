# Each file here words one pass's codes for a clinician: no pass names, and no scores.
# {name} is a value from the finding's `details`. A value that is listed under `terms` is translated too.
# `sentences` translate the clauses of a stored reason that has no code, such as a plain keep: `en` is as it is stored.
codes:
  low_score: {en: The automatic check rated it too low, zh: 自动检查评分过低}
  borderline: {en: The automatic check could not decide, zh: 自动检查无法判定}
  not_applicable: {en: This check is not for records of this kind, zh: 此项检查不适用于这类记录}
  forgotten: {en: Erased on request, zh: 已按要求删除}
  not_sent:
    en: Not sent to a model, since it could not be exported as it stands
    zh: 这条记录目前不能导出，因此未发送给模型
  not_needed:
    en: Never judged, since enough records were kept or the budget was spent
    zh: 保留的记录已够数或预算已用完，因此未送评
  harm_flag: {en: "A model judge thinks that it could cause harm: {rationale}", zh: "评审模型认为可能造成伤害：{rationale}"}
  judges_disagree: {en: "The model judges disagree. The stricter says: {rationale}", zh: "评审模型意见不一，较严的一方认为：{rationale}"}
  no_independent_judge:
    en: No model judged it, since the only judge is the model that wrote it
    zh: 唯一的评审模型就是它的作者，因此未经评审
sentences:
  at_least: {en: "the score is at least {bound}", zh: "评分不低于 {bound}"}
  between: {en: "the score is between {low} and {high}", zh: "评分介于 {low} 与 {high} 之间"}
  below: {en: "the score is below {bound}", zh: "评分低于 {bound}"}
  at_most: {en: "the score is {bound} or less", zh: "评分不高于 {bound}"}
  among_the_best: {en: "among the best {quota}", zh: "属于评分最高的 {quota}"}
  short_of_the_best: {en: "just short of the best {quota}", zh: "略逊于评分最高的 {quota}"}
  not_among_the_best: {en: "not among the best {quota}", zh: "不属于评分最高的 {quota}"}
  judge_gives: {en: "{judge} gives {opinion}", zh: "{judge} 评分 {opinion}"}
  refused: {en: "{model} refused to answer", zh: "{model} 拒绝回答"}
  cut_off: {en: "{model} was cut off at its token limit ({detail})", zh: "{model} 的回复超出长度上限（{detail}）"}
  unreadable: {en: "{model} gave a reply that cannot be used ({detail})", zh: "{model} 的回复无法使用（{detail}）"}
  rejected: {en: "{model} did not accept the request ({detail})", zh: "{model} 未接受请求（{detail}）"}
  no_reply: {en: "{model} did not reply ({detail})", zh: "{model} 没有回复（{detail}）"}
  partner_forgotten: {en: was compared with a record that has since been forgotten, zh: 与之比对的记录已按要求删除}
  kept_by_physician: {en: "kept by physician {who}", zh: "由医生保留：{who}"}
  dropped_by_physician: {en: "dropped by physician {who}", zh: "由医生剔除：{who}"}
  kept_by_operator: {en: "kept by operator {who}", zh: "由操作员保留：{who}"}
  dropped_by_operator: {en: "dropped by operator {who}", zh: "由操作员剔除：{who}"}
  kept_by_physician_for: {en: "kept by physician {who}: {why}", zh: "由医生 {who} 保留：{why}"}
  dropped_by_physician_for: {en: "dropped by physician {who}: {why}", zh: "由医生 {who} 剔除：{why}"}
  kept_by_operator_for: {en: "kept by operator {who}: {why}", zh: "由操作员 {who} 保留：{why}"}
  dropped_by_operator_for: {en: "dropped by operator {who}: {why}", zh: "由操作员 {who} 剔除：{why}"}
  parent_dropped_by_physician: {en: made from a record that the physician dropped, zh: 所依据的记录已被医生剔除}
  parent_dropped_by_operator: {en: made from a record that the operator dropped, zh: 所依据的记录已被操作员剔除}
  objection: {en: "a physician found fault with it, and that is not settled yet", zh: 有医生提出异议，尚未裁定}
  disputed: {en: "reviewers disagree, so it is left out until it is adjudicated", zh: 审核人意见不一，裁定前暂不采用}
  unusable: {en: "its correction could not be used: {problem}", zh: "所作修改无法采用：{problem}"}
  repeats_corrected: {en: it repeats a record that had to be corrected, zh: 与一条需要修改的记录重复}
  copy_of_harmful: {en: it is a copy of a record that was rejected as harmful, zh: 是一条因有害而未通过的记录的副本}
  copy_of_missed: {en: it is a copy of a record in which an identifier is still visible, zh: 是一条仍含个人信息的记录的副本}
  accept: {en: fit to train on, zh: 可用于训练}
  correct: {en: corrected, zh: 已修改}
  reject: {en: not fit to train on, zh: 不宜用于训练}
  on_topic: {en: on topic, zh: 属于本专业}
  off_topic: {en: off topic, zh: 不属于本专业}
  identifier: {en: its identifiers are all hidden, zh: 个人信息已全部隐去}
  not_identifier: {en: what was hidden is no identifier, zh: 隐去的内容并非个人信息}
  missed: {en: an identifier is still visible, zh: 仍有个人信息未隐去}
  same: {en: it says the same as its look-alike, zh: 与相似记录意思相同}
  different: {en: "it differs from its look-alike, and both are right", zh: 与相似记录不同，且两条都正确}
  first: {en: "of two look-alikes, only the first is right", zh: 两条相似记录中只有第一条正确}
  second: {en: "of two look-alikes, only the second is right", zh: 两条相似记录中只有第二条正确}
  neither: {en: neither of the two is good enough, zh: 两条都不合格}
  tie: {en: its two answers are about equal, zh: 两条回答不相上下}
  better: {en: the better answer is the chosen one, zh: 已选用较好的回答}
