# medcurate run hypnos consultations.csv --set books=books/ --set 'models=[openai:NAME, anthropic:NAME]'
description: "Hypnos: a specialty model from consultations and books, through synthesis and cross-filtering."

variables:
  models: {required: "two models that write and judge each other, as [openai:NAME, anthropic:NAME]"}
  books: {required: a file or folder of the specialty's books}
  specialty: anesthesia       # or cardiology; for another, set the next two to files of your own
  terms: ${specialty}
  seeds: ${specialty}
  count: 1000                 # the paper generated 270,000

synthesize:
  books: ${books}
  generators: ${models}
  seeds: ${seeds}
  count: ${count}
  extract: true

passes:
  - clean
  - privacy: {dates: shift}
  - dedup
  # What this drops is the general medical data that training starts with.
  - keyword: {terms: "${terms}", applies_to: real}
  # Generated records that score over 6, and all the real ones: the last row of the paper's Table V.
  - self_instruct: {applies_to: generated}
  - cross_filter: {judges: "${models}", applies_to: generated}

review: {limit: 200}

export: {format: messages, output: hypnos/specialty.jsonl}

train:
  recipe: hypnos
  output: hypnos/model
  data:
    general:
      required: ""
      statuses: [dropped]
      where: NOT withheld AND seq IN (SELECT seq FROM decisions WHERE pass = 'keyword' AND verdict = 'drop')

# The paper's test sets are not public, so one is carved out of the real records and kept out of training.
# If the inputs hold exam questions, add: --set eval.choice=specialty
eval:
  carve: {name: specialty, terms: "${terms}"}
  text: specialty
