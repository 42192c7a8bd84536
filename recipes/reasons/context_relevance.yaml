codes:
  repeated_turn: {en: A turn of the dialogue repeats what came before, zh: 对话中有一轮重复了前面的内容}
  unrelated_turn: {en: A turn of the dialogue seems unrelated to what came before, zh: 对话中有一轮疑似与前文无关}
  unreadable_language: {en: The automatic check cannot read this language, zh: 自动检查无法处理这种语言}
