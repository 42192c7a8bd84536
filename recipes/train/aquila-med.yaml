# Values marked "ours" are not given in the paper. It ran on 8 to 24 A100s: add --accelerate zero3 or multi-node.
description: "Aquila-Med's chain: two stages of continued pre-training, full SFT, then DPO."
model: Qwen/Qwen2.5-7B   # ours: the size and languages of Aquila-7B, which needs code from its own repository
data:
  medical: {required: medical text that has passed the rule filters}
  general: {required: general text to mix in}
  quality: {kinds: [document]}
  sft: {kinds: [conversation, choice]}
  pairs: {kinds: [preference]}
scheduler: cosine
precision: bf16
stages:
  - pretrain:
      name: pretrain-1
      mix: {medical: 4, general: 1}   # ours
      max_tokens: 60_000_000_000
      max_length: 4096
      batch_size: 768
      learning_rate: 1.0e-4
      warmup: 0.05
      epochs: 1
  - pretrain:
      name: pretrain-2
      data: [quality, sft]
      max_tokens: 20_000_000_000
      max_length: 4096
      batch_size: 384
      learning_rate: 1.0e-5
      warmup: 0.01
      epochs: 1
  - sft:
      data: sft
      weights: all
      max_length: 2048
      batch_size: 128
      learning_rate: 2.0e-6
      weight_decay: 0.1
      dropout: 0.1
      epochs: 2
      validation: 0.1
      max_validation: null
      keep_best: true
  - dpo:
      data: pairs
      beta: 0.03
      batch_size: 64
      learning_rate: 2.0e-7
      epochs: 2
      warmup: 0.1        # ours
      max_length: 2048   # ours
      validation: 0.05   # ours
