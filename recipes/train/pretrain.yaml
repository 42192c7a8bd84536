description: A LoRA adapter on plain text, such as books and guidelines.
model: Qwen/Qwen2.5-0.5B
stages:
  - pretrain:
      weights: lora
      learning_rate: 2.0e-4
      warmup: 0.05
      batch_size: 8
      max_length: 1024
      dropout: 0
