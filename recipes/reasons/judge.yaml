codes:
  low_score: {en: "A model judge found it unfit: {rationale}", zh: "评审模型认为不合格：{rationale}"}
  borderline: {en: "A model judge could not decide: {rationale}", zh: "评审模型无法判定：{rationale}"}
