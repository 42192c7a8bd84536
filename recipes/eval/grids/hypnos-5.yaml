# On a workspace that cross_filter has run on, after 'eval carve NAME':
# medcurate eval ablate hypnos-5 --text NAME --choice NAME
description: "Hypnos's Table V: generated records with no filter, with cuts at 5, 6 and 7, and at 6 with real data."
arms:
  no filter: {records: {take: cross_filter, origin: generated}}
  over 5: {records: {take: cross_filter, origin: generated, above: 5}}
  over 6: {records: {take: cross_filter, origin: generated, above: 6}}
  over 7: {records: {take: cross_filter, origin: generated, above: 7}}
  over 6 + real:
    records:
      - {take: cross_filter, origin: generated, above: 6}
      - {take: kept, origin: real}
train:
  recipe: hypnos
  skip: [vocabulary, embeddings, general, merge]
