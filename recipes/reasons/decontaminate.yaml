codes:
  benchmark_overlap:
    en: It repeats item {item} of the public test {benchmark}
    zh: 与公开测试集 {benchmark} 的第 {item} 题重复
  benchmark_paraphrase:
    en: It is item {item} of the public test {benchmark}, in other words
    zh: 是公开测试集 {benchmark} 第 {item} 题的另一种说法
  unchecked: {en: It was not compared with any public test, zh: 未与任何公开测试集比对}
sentences:
  clear: {en: "holds no item of {benchmarks}", zh: "不含以下公开测试集的题目：{benchmarks}"}
