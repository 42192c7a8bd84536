# medcurate eval ablate hypnos-7 --text NAME --set train.data.general=FILE
description: "Hypnos's Table VII: the specialty alone, or after general medicine."
arms:
  specialty only: {train: {skip: [general, merge]}}
  general first: {}
train:
  recipe: hypnos
