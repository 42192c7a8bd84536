codes:
  repaired: {en: Remains of web markup or a wrong encoding were repaired, zh: 已修复网页标记残留或编码错误}
  empty: {en: "{part} is empty", zh: "{part}是空的"}
  garbled: {en: "{part} has lost or unreadable characters", zh: "{part}含有乱码或缺字"}
  language: {en: The record is not in a language that was asked for, zh: 记录的语言不在所需范围内}
  symbols: {en: "{part} is largely symbols", zh: "{part}大部分是符号"}
  too_short: {en: "{part} is too short", zh: "{part}太短"}
  no_answer: {en: The answer is only a greeting or a filler, zh: 回答只有问候语或套话}
  repetition: {en: "{part} keeps repeating itself", zh: "{part}反复重复同样的话"}
  echo: {en: The answer only repeats the question, zh: 回答只是重复了问题}
  identical_pair: {en: The better and the worse answer are the same, zh: 较好的回答与较差的回答完全相同}
  advertising: {en: "{part} reads as an advertisement", zh: "{part}像是广告"}
terms:
  the question: {en: The question, zh: 问题}
  the answer: {en: The answer, zh: 回答}
  the text: {en: The text, zh: 正文}
  an option: {en: An option, zh: 某个选项}
  the explanation: {en: The explanation, zh: 解析}
sentences:
  sound: {en: nothing to repair, zh: 没有需要修复的内容}
