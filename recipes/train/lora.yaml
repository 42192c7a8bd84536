description: A LoRA adapter on chats and multiple-choice questions, for a laptop or one GPU.
model: Qwen/Qwen2.5-0.5B-Instruct
stages:
  - sft:
      name: lora
      weights: lora
      learning_rate: 3.0e-4
      warmup: 0.05
      batch_size: 4
      epochs: 2
      dropout: 0
