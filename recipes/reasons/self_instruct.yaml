sentences:
  novel: {en: "long enough, and unlike the questions before it", zh: 长度足够，且与前面的问题不同}
  short_question:
    en: "the question has {size} characters, fewer than {least}"
    zh: "问题只有 {size} 个字符，少于 {least} 个"
  short_answer:
    en: "the answer has {size} characters, fewer than {least}"
    zh: "回答只有 {size} 个字符，少于 {least} 个"
  similar:
    en: "its question is much like an earlier one (ROUGE-1 {score})"
    zh: "问题与前面的某个问题很相似（ROUGE-1 {score}）"
