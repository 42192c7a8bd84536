description: Curate your own files with no API key.

passes:
  - clean
  - safety
  - boilerplate
  - privacy: {dates: shift}
  # To keep one specialty, name a built-in term list, a file or a list of your own:
  # - keyword: {terms: anesthesia}
  - values
  - dedup
  - deita: {complexity: false}

# export: {format: messages, output: curated.jsonl}
# train: lora
