# medcurate run judged consultations.csv --set judge=openai:NAME --set count=10000
description: "quickstart, then a language model judges the most promising records until enough are kept."

variables:
  judge: {required: "the model that judges, as openai:NAME, anthropic:NAME or local:PATH; or two, as [ONE, OTHER]"}
  count: null       # stop once this many are kept; without it, every record is judged
  references: []    # your guidelines and books: a file, a folder or a list of them
  rewrite: false    # true has the first judge put the kept answers into clean prose

passes:
  - clean
  - safety
  - boilerplate
  - privacy: {dates: shift}
  - values
  - dedup
  # This gives the order, and drops plain junk. What it doubts is left to the judge.
  - deita: {complexity: false, keep_at: 3.5, hold_doubtful: false}
  - judge: {judges: "${judge}", count: "${count}", references: "${references}"}
  - rewrite: {enabled: "${rewrite}", judges: "${judge}", references: "${references}"}

# The doubtful records, and a blind sample of the kept ones. What is kept can be exported meanwhile.
review: {limit: 200, audit: 100, wait: false}

# export: {format: messages, output: curated.jsonl}
