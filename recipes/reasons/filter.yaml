codes:
  own_rule: {en: "A rule of this project applies: {reason}", zh: "符合本项目自定的规则：{reason}"}
  pattern_found:
    en: "It has wording that this project looks out for: {rule}"
    zh: "含有本项目要留意的措辞：{rule}"
  pattern_missing:
    en: "It lacks wording that this project requires: {rule}"
    zh: "缺少本项目要求的措辞：{rule}"
  condition_met:
    en: "It meets a condition that this project looks out for: {rule}"
    zh: "符合本项目要留意的条件：{rule}"
  condition_not_met:
    en: "It fails a condition that this project requires: {rule}"
    zh: "不符合本项目要求的条件：{rule}"
  no_rule_applies: {en: This project's own rule has nothing against it, zh: 未触发本项目自定的规则}
