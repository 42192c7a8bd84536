# The words of claims.py. The command line, the TUI, the report and the data card all quote them.
en:
  space: " "
  comma: ", "
  headlines:
    certified: "Certified: physicians have checked a random sample of this set."
    audited: "Audited, not certified: physicians have read a random sample of this set."
    partly_checked: "Partly checked: no finished random sample is of this set as a whole."
    stale: "Unchecked as it stands: the set has changed since physicians checked it."
    withdrawn: "Withdrawn: physicians' later answers do not bear out what was said of this set."
    unchecked: "Unchecked: no physician has checked the quality of a random sample of this set."
  valid: {quality: fit to train on as they stood, topic: about the subject}
  kept: "the {n:,} kept records"
  passed: "the {n:,} records that passed the check “{step}”"
  certificate: "Certificate of {day}: with {confidence} confidence, at least {target} of {records} were {valid} (answers: {answers:,})."
  audit: "Audit of {day}: in a blind random sample of {records}, {good:,} of {answered:,} were {valid} ({share}; 95% interval {low} to {high})."
  failure: "Not certified on {day}: in a random sample of {records}, {errors:,} of {answers:,} were not {valid}, so {target} cannot be promised."
  step_failure: "Not certified on {day}: at the check “{step}”, {errors:,} of {answers:,} sampled records were not {valid}, and no bound can promise {target}."
  unfinished: "It is unfinished (unanswered: {n:,})."
  by_physicians: "Physicians have since let in, corrected or taken out {n:,} by their own verdicts."
  other_records: The records of this set are not the same ones, so it does not cover the set.
  stale_certificate: "The certificate of {day}, that {records} were {valid}, is stale. The set has changed since: {changes}."
  stale_audit: "The audit of {day}, on whether {records} were {valid}, is stale. The set has changed since: {changes}."
  withdrawn_certificate: "The certificate of {day} for {records} is withdrawn: {cause}."
  withdrawn_audit: "The audit of {day} of {records} is withdrawn: {cause}."
  refuted: "in a later random sample, {faulty:,} of {answered:,} were not {valid}"
  not_confirmed: a later calibration could not confirm it
  answers_changed: "reviewers have changed {n:,} of the answers that it rested on"
  changes:
    added: "{n:,} added"
    removed: "{n:,} removed"
    reworded: "{n:,} with other text"
    unchecked: "{n:,} new and not yet through the checks"
    unknown: which records it covered is no longer known
zh:
  space: ""
  comma: ，
  headlines:
    certified: 已认证：医生已核查本数据集的随机样本。
    audited: 已抽查，未认证：医生已阅读本数据集的随机样本。
    partly_checked: 仅部分核查：尚无针对整个数据集且已完成的随机抽样。
    stale: 现状未经核查：医生核查之后，数据集已有变动。
    withdrawn: 已撤回：医生后来的意见不支持此前对本数据集的结论。
    unchecked: 未经核查：尚无医生随机抽样核查过本数据集的质量。
  valid: {quality: 可原样用于训练, topic: 属于本专业}
  kept: "保留的 {n:,} 条记录"
  passed: "通过“{step}”检查的 {n:,} 条记录"
  certificate: "{day} 的认证：在 {confidence} 的置信度下，{records}中至少 {target} {valid}（依据 {answers:,} 份意见）。"
  audit: "{day} 的抽查：从{records}中随机抽样盲审，{answered:,} 条中有 {good:,} 条{valid}（{share}；95% 区间 {low} 至 {high}）。"
  failure: "{day} 未通过认证：从{records}中随机抽样，{answers:,} 条中有 {errors:,} 条不符合“{valid}”，无法保证达到 {target}。"
  step_failure: "{day} 未通过认证：在“{step}”检查中抽样的 {answers:,} 条里有 {errors:,} 条不符合“{valid}”，任何分数线都无法保证达到 {target}。"
  unfinished: "抽查尚未完成（还有 {n:,} 条未答）。"
  by_physicians: "此后医生亲自纳入、修改或剔除了 {n:,} 条。"
  other_records: 本数据集的记录与之不同，因此该结论不适用于整个数据集。
  stale_certificate: "{day} 对{records}的认证（{valid}）已过时。此后数据集已有变动：{changes}。"
  stale_audit: "{day} 对{records}的抽查（是否{valid}）已过时。此后数据集已有变动：{changes}。"
  withdrawn_certificate: "{day} 对{records}的认证已撤回：{cause}。"
  withdrawn_audit: "{day} 对{records}的抽查结论已撤回：{cause}。"
  refuted: "后来的随机样本中，{answered:,} 条里有 {faulty:,} 条不符合“{valid}”"
  not_confirmed: 后来的校准未能证实该结论
  answers_changed: "审核人更改了其所依据的 {n:,} 份意见"
  changes:
    added: "新增 {n:,} 条"
    removed: "移除 {n:,} 条"
    reworded: "{n:,} 条文字有改动"
    unchecked: "{n:,} 条新记录尚未经过检查"
    unknown: 已无法确定它涵盖哪些记录
