codes:
  replaced: {en: Some wording was replaced by a rule of this project, zh: 部分措辞已按本项目的规则替换}
  emptied: {en: A rule of this project left one of its texts empty, zh: 按本项目的规则替换后，有一段文字变为空白}
  nothing_to_replace: {en: It has nothing that this project's rule replaces, zh: 没有需要按本项目规则替换的内容}
