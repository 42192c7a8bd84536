description: What 'medcurate demo' runs on its sample. The training is sized for a minute on a CPU.

passes:
  - clean
  - safety
  - boilerplate
  - privacy: {dates: shift}
  - keyword: {terms: anesthesia, settle: false}  # Its passing mentions then wait for you to review.
  - values
  - dedup
  - deita: {complexity: false}

review: {wait: false}

export: {format: messages, output: curated.jsonl}

train:
  recipe: lora
  model: distilbert/distilgpt2
  output: adapter
  max_steps: 12
  batch_size: 2
  max_length: 512
  max_validation: 6
  learning_rate: 1.0e-3
  overwrite: true
