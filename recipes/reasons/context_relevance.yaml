codes:
  repeated_turn: {en: A turn of the dialogue repeats what came before, zh: 对话中有一轮重复了前面的内容}
  unrelated_turn: {en: A turn of the dialogue seems unrelated to what came before, zh: 对话中有一轮疑似与前文无关}
  unreadable_language: {en: The automatic check cannot read this language, zh: 自动检查无法处理这种语言}
sentences:
  single: {en: a single turn has no history to measure, zh: 只有一轮对话，没有前文可供比较}
  coherent:
    en: "no turn repeats its history or breaks from it (ratios {low} to {high})"
    zh: "各轮对话既未重复前文，也未脱离前文（比值 {low} 至 {high}）"
