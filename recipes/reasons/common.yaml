# Each file here words one pass's codes for a clinician: no pass names, and no scores.
# {name} is a value from the finding's `details`. A value that is listed under `terms` is translated too.
codes:
  low_score: {en: The automatic check rated it too low, zh: 自动检查评分过低}
  borderline: {en: The automatic check could not decide, zh: 自动检查无法判定}
  not_applicable: {en: This check is not for records of this kind, zh: 此项检查不适用于这类记录}
  forgotten: {en: Erased on request, zh: 已按要求删除}
