# medcurate eval ablate hypnos-6 --text NAME --set train.data.general=FILE
description: "Hypnos's Table VI: new Chinese tokens that start from their bytes' embeddings, or at random."
arms:
  random: {train: {init: random}}
  fused: {train: {init: fused}}
train:
  recipe: hypnos
  skip: [general, merge]
