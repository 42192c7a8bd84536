# Values marked "ours" are not given in the paper. It ran on 8 A100s: add --accelerate zero3-offload.
description: "Hypnos's chain: a Chinese vocabulary, embeddings, LoRA on general medicine, then all weights on a specialty."
model: huggyllama/llama-7b
data:
  general: {required: general medical questions and answers}
learning_rate: 5.0e-5
batch_size: 192
max_length: 1024
scheduler: cosine   # ours, as are the next three
warmup: 0.03
precision: bf16
validation: 0.05
stages:
  - vocabulary:
      data: [general, specialty]
      size: 20000   # ours
      init: fused
  - sft:
      name: embeddings
      data: general
      part: [0, 0.125]
      weights: embeddings
      epochs: 1
  - sft:
      name: general
      data: general
      part: [0.125, 1]
      weights: lora   # rank 16 and alpha 32 are ours
      epochs: 1
  - merge
  - sft:
      name: specialty
      data: specialty
      weights: all
      epochs: 3
      keep_best: true
