# medcurate run aquila-cpt web-pages/ consultations.csv --set teacher=openai:NAME
description: "Aquila-Med, part 1: find the medical text in a general corpus, grade it, and pre-train in two stages."

variables:
  teacher: {required: "the model that labels the two samples, as openai:NAME"}
  domain: medicine
  sample: 20000
  form: bert                  # ngrams needs no GPU
  benchmarks: [mmlu, ceval, medqa, medmcqa, pubmedqa]

distill:
  - {task: domain, teacher: "${teacher}", domains: ["${domain}"], sample: "${sample}", form: "${form}"}
  - {task: quality, teacher: "${teacher}", sample: "${sample}", form: "${form}"}

# The paper classifies first. Here the rules come first, so that the teacher sees only redacted text.
passes:
  - clean
  - safety
  - privacy: {dates: shift}
  - dedup: {methods: [exact, near]}
  - decontaminate: {benchmarks: "${benchmarks}"}
  - domain: {keep_at: 0.5, drop_at: 0.5}
  - quality: {keep_at: 3, drop_at: 3}

export: {format: text, output: aquila-cpt/text.jsonl}

train:
  recipe: aquila-med
  output: aquila-cpt/model
  skip: [sft, dpo]
  data:
    medical:                  # all that the classifier kept, whatever its quality
      required: ""
      statuses: [kept, dropped]
      where: status = 'kept' OR NOT withheld AND seq IN (SELECT seq FROM decisions WHERE pass = 'quality' AND code = 'low_score')
    general:                  # what the classifier dropped
      required: ""
      statuses: [dropped]
      where: NOT withheld AND seq IN (SELECT seq FROM decisions WHERE pass = 'domain' AND verdict = 'drop')
    quality: {kinds: [document, conversation, choice]}
  stages:
    pretrain-2: {data: quality}

# The benchmarks come from the Hugging Face Hub, or from the folder of copies that MEDCURATE_BENCHMARKS names.
eval:
  choice: {benchmarks: "${benchmarks}", shots: 3}
  base: true
