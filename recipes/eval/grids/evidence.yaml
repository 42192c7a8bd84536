# medcurate eval ablate evidence --model characters --held-out fit.jsonl --judge openai:NAME
description: Does curation change the model? Random, raw and curated records, at equal tokens.
control: {arm: random}
plant: {}
equal_tokens: true
arms:
  # As many tokens as the smallest selection has, drawn from everything: the same size, without the curation.
  random: {records: raw}
  # All of the records for as many steps: what the same training buys without curation.
  raw: {records: raw, as_long_as: random}
  # Stripped and redacted, but not yet selected. Its placeholders stay, as they do in a plain export.
  rewritten: {recipe: quickstart, records: values, train: {data: {main: {surrogates: false}}}}
  quickstart: {recipe: quickstart}
  judged: {recipe: judged}
seeds: [0, 1, 2]
train: {max_tokens: 1000000}
