# What `eval residue` counts in a model's answers: regular expressions, in any case, for simplified Chinese and English.
# No pass reads this file, and it shares nothing with their rules, so no pass marks its own work.
advertising:
  # Boasts of a cure, goods and treatments that are pushed by name, and calls to get in touch.
  - '见效快|疗效(?:确切|独特|显著|很好)|效果(?:非常好|独特)|(?:彻底|快速|完全)(?:根治|康复)|(?:不|永不|不易)复发的目的|省钱方便|绿色疗法'
  - '传统中药|独特的疗效|人参皂苷|护命素|生物免疫|(?:我|本)院|我们(?:医院|科室)|最(?:先进|新)的(?:治疗|技术|疗法)'
  - '点击|关注我|加我|联系我|向我咨询|咨询(?:热线|电话)|在线(?:咨询|专家)|微信|网址'
  - '\bconsult an? [\w ()-]{1,50} online|\b(?:video|text) (?:or text )?chat with me|\bbook(?:ing)? an? (?:session|call|consult)'
  - '\bhealth ?tap\b|\b(?:order|buy|call|subscribe) now\b|\bvisit our\b|\brevert (?:back )?[\w ,]{0,80} online'
headings:
  # A site's section headings, and the lines that it puts around every answer. A plain greeting is neither.
  - '(?:病情|问题|病例)分析|指导意见|意见建议|(?:指导建议|健康指导|医生询问|医生建议|生活护理|治疗方案)[:：]|以上是对|这个问题的建议'
  - '\bin brief ?:|\b(?:regarding follow up|probable (?:causes|diagnosis)|treatment plan|investigations to be done|differential diagnosis|preventive measures) ?:'
  - '\bhealth ?care ?magic\b|\bask a doctor\b|\bicliniq\b|\bhope i have (?:answered|solved) your query|\blet me know if i can assist you further'
placeholders:
  # Also what a small model makes of one, and the marks that a source left where it took something out.
  - '\[(?:NAME|HOSPITAL|ADDRESS|PHONE|EMAIL|HANDLE|ID|DATE)|[A-Z]_[0-9]+\]|<(?:link|url|name)>'
