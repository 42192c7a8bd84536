# Each file here words one pass's codes for a clinician: no pass names, and no scores.
# {name} is a value from the finding's `details`. A value that is listed under `terms` is translated too.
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
