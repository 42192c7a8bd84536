codes:
  term_hits: {en: "It mentions {terms}", zh: "内容提到了{terms}"}
  no_terms: {en: "It has none of the specialty's terms", zh: 内容没有提到本专业的任何术语}
  excluded: {en: "It holds the excluded term “{excluded}”", zh: "内容含有已排除的词“{excluded}”"}
  nothing_excluded: {en: It holds no excluded term, zh: 内容不含已排除的词}
  on_subject:
    en: "It mentions {terms}, and reads as being about the specialty"
    zh: "内容提到了{terms}，整体看属于本专业"
  perhaps_in_passing:
    en: "It mentions {terms}, but perhaps only in passing"
    zh: "内容提到了{terms}，但可能只是顺带提及"
  in_passing:
    en: "It mentions {terms} only in passing, and is about something else"
    zh: "内容只是顺带提到{terms}，主题不属于本专业"
