# medcurate eval ablate curation --model MODEL --loss heldout.jsonl --max-tokens 100000
description: Raw, random and curated records at one token budget.
arms:
  raw: {records: raw}
  random: {records: raw, as_many_as: curated}
  curated: {records: kept}
seeds: [0, 1, 2]
train: {max_tokens: 100000, epochs: 1, validation: 0}
