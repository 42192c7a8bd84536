# medcurate run aquila-dpo -w aquila --set doctor=openai:NAME
# It has no passes of its own: in the workspace of aquila-sft, it makes pairs from what that recipe kept.
description: "Aquila-Med, part 3: subjective and objective preference pairs, then DPO."

variables:
  doctor: {required: "the model that answers as a doctor and judges, as openai:NAME"}
  model: aquila-sft/model
  count: 12727
  benchmarks: [mmlu, ceval, cmb-exam]
  dialogues: [cmtmedqa, cmb-clin]

pairs:
  doctor: ${doctor}
  count: ${count}
  subjective_share: 0.7087    # 9,019 of the paper's 12,727

export: {format: preference, output: aquila-dpo/pairs.jsonl}

train:
  recipe: aquila-med
  model: ${model}
  output: aquila-dpo/model
  skip: [pretrain-1, pretrain-2, sft]

# The benchmarks come from the Hugging Face Hub, or from the folder of copies that MEDCURATE_BENCHMARKS names.
eval:
  choice: {benchmarks: "${benchmarks}", shots: 3}
  dialogue: {benchmarks: "${dialogues}", judge: "${doctor}"}
  base: true
