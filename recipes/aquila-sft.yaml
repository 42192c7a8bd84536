# medcurate run aquila-sft consultations.csv dialogues.json exams.jsonl -w aquila --set model=aquila-cpt/model
description: "Aquila-Med, part 2: choose dialogues and exam questions by Deita and Context Relevance, then fine-tune."

variables:
  model: {required: "the model to start from, such as aquila-cpt/model"}
  scorer: estimate            # 'deita' is the paper's pair of 7B models
  benchmarks: [mmlu, ceval, cmb-exam]

passes:
  - clean
  - safety
  - privacy: {dates: shift}
  - dedup
  - decontaminate: {benchmarks: "${benchmarks}"}
  - deita: {scorer: "${scorer}"}
  - context_relevance

review: {limit: 200}

export: {format: messages, output: aquila-sft/sft.jsonl}

train:
  recipe: aquila-med
  model: ${model}
  output: aquila-sft/model
  skip: [pretrain-1, pretrain-2, dpo]

# The benchmarks come from the Hugging Face Hub, or from the folder of copies that MEDCURATE_BENCHMARKS names.
eval:
  choice: {benchmarks: "${benchmarks}", shots: 3}
  base: true
