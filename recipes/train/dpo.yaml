description: A LoRA adapter on preference pairs. Give --model the result of 'lora' to go on from it.
model: Qwen/Qwen2.5-0.5B-Instruct
stages:
  - dpo:
      weights: lora
      learning_rate: 2.0e-5
      warmup: 0.1
      batch_size: 8
