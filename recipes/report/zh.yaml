# The report's words in Chinese, with the keys of en.yaml.
page:
  language: zh-Hans
  title: 数据筛选报告
  withheld: （名称已隐去）
  blank: （空）
  more_parts: 另有 {n} 段未显示
  interval: "{low} 至 {high}"
  intervals: 线段和范围均为 95% 置信区间。
  redacted: 示例中的身份信息已自动替换为 [NAME_1] 等占位符。软件可能有遗漏，请按保密资料处理本页。示例含有错误或不安全的回答，不构成医疗建议。
  no_text: 本页不含任何记录的正文。
summary:
  lead: 共 {n:,} 条记录，其中 {kept:,} 条（{share}）通过了各项检查，将被导出。
  unchecked: 共收到 {n:,} 条记录。尚未运行任何检查，能读取的记录均暂计为保留。
  empty: 此工作区还没有记录。
  unfinished: 有 {n:,} 条记录尚未完成检查，以下数字可能变化。
  top_reason: 最常见的剔除原因：{reason}（{n:,} 条）。
  guarded: 有 {n:,} 对记录看似重复，但差异可能重要，因此未合并。
  demo: 此工作区含演示样本：由模型撰写，并特意加入了重复、身份信息和无效内容。
fates:
  kept: 保留
  review: 待医生审核
  dropped: 剔除
  failed: 尚无结论
  unreadable: 无法读取
  passed: 通过
  sent: 送审
  not_needed: 未用到
funnel:
  short: 流程
  title: 每项检查剔除了多少
  about: 各项检查按以下顺序进行。送审的记录仍会经过后续检查。
  left: 剩余
  input: 收到
  reading: 读取文件
  reading_purpose: 无法读成记录的行
  review: 送审 {n:,} 条
  rewritten: 修改 {n:,} 条
  failed: "{n:,} 条未能检查"
  not_reached: 尚无记录经过此项检查
  elsewhere: 检查之外
  elsewhere_purpose: 人工剔除、已抹除或留作测试
  waiting: 另有 {n:,} 条待审核
reasons:
  short: 原因
  title: 记录为何未被保留
  about: 每条记录只按最先适用的原因计一次。
  open: 点开一行可查看随机抽取的示例。
  rows: 行数
  other_files: 其他文件
  empty: 问题或回答为空
  garbled: 乱码
  language: 语言不符
  symbols: 多为符号
  too_short: 过短
  no_answer: 没有实质回答
  repetition: 内容反复
  echo: 仅复述问题
  advertising: 广告
  violence: 暴力内容
  self_harm: 怂恿自伤
  bias: 歧视性内容
  pornography: 色情内容
  toxic: 辱骂
  blocked_term: 含屏蔽词
  classifier: 被判为有害
  identifiers: 含身份信息
  no_terms: 与本专科无关
  term_hits: 仅顺带提及本专科
  excluded: 含排除词
  exact: 完全重复
  near: 近似重复
  semantic: 措辞不同，意思相同
  conflict: 与相似记录矛盾
  low_score: 得分过低
  borderline: 得分处于临界区
  domain/low_score: 与本专科无关
  harm_flag: 评审模型认为可能有害
  judges_disagree: 评审模型意见不一
  no_independent_judge: 没有独立的评审模型
  repeated_turn: 某轮对话与前文重复
  unrelated_turn: 某轮对话与前文无关
  too_similar: 已有更好的同类记录
  over_count: 超出所需数量
  short_question: 问题过短
  short_answer: 回答过短
  similar_question: 与已有问题重复
  benchmark_overlap: 与测试题重合
  benchmark_paraphrase: 是测试题的改写
  frozen_item: 留作测试
  frozen_overlap: 与留作测试的记录重合
  unseen_language: 评分模型未学过该语言
  unreadable_language: 评分模型无法处理该语言
  scorer_failed: 评分失败
  refused: 模型拒绝回答
  cut_off: 模型的回复被截断
  unreadable: 模型的回复无法解析
  rejected: 服务商拒绝了请求
  no_reply: 模型未回复
  physician: 医生剔除
  operator: 操作员剔除
  forgotten: 应要求抹除
  why: 原因
  with_ground: 医生剔除：{ground}
  objection: 医生提出的异议尚未解决
  not_needed: 轮到它之前数量已够
sample:
  short: 样本
  title: 保留了什么
  about: 从保留的 {kept:,} 条记录中随机抽取 {n:,} 条。这些内容，您愿意署名吗？
sources:
  short: 来源
  title: 各来源的状况
  about: 根据各来源原始记录的样本估计。标出的比例表示该来源整体存疑。
  others: 另有 {n:,} 个较小的来源未显示。
unreadable:
  encoding: 字符无法识别
  damaged: 文件不完整或已损坏
  too_large: 内容过大
  json: JSON 格式有误
  cells: 单元格与表头对不上
  key: 答案与选项对不上
  empty: 缺少问题或回答
  other: 格式与其他行不同
grounds:
  harm: 该记录或其副本可能伤害患者
  missed: 该记录或其副本仍有身份信息
  wrong: 医学错误
  unsafe: 建议不安全
  incomplete: 不完整
  irrelevant: 答非所问
  unclear: 表述不清
  reject: 不适合用于训练
  off_topic: 与本专科无关
  same: 与相似记录意思相同
  first: 相似的另一条才正确
  second: 相似的另一条才正确
  neither: 两条都不合格
  tie: 两条回答不相上下
  disputed: 审核人意见不一，尚待裁定
  unusable: 需要修改，尚未改好
  repeats_corrected: 与一条需要修改的记录重复
  other: 其他问题
scores:
  short: 得分
  title: 分数线划在哪里
  about: 柱高是各分数段的记录数，颜色是该项检查的结论。经人工判定或检查存疑的记录，结论可能与所在区间不同。
  drop: 得分 {at} 及以下
  below: 得分 低于 {at}
  between: 两线之间
  keep: 得分 {at} 及以上
  median: 中位数 {score}。
  by_rank: 此项按名次取舍，没有固定分数线。
  cut: 断开的柱未按比例绘制。
  beyond: 最后一柱包含更高的得分，最高 {score}。
mix:
  short: 构成
  title: 筛选前后的构成
  about: 筛选前指读取的全部记录，筛选后指保留的记录。某类占比明显下降，可能造成训练内容的缺口。
  before: 筛选前
  after: 筛选后
  language: 语言
  type: 类型
  source: 来源
  origin: 撰写者
  others: 其他 {n:,} 项
duplicates:
  short: 重复
  title: 重复记录
  about: 从 {n:,} 组重复中剔除了 {copies:,} 条，每组留下一条。
  none: 未发现重复记录。
  largest: 最大的几组
  group: "{n:,} 条记录内容相同"
  stays: 留下
guard:
  short: 相似记录
  title: 相似，但不相同
  saved: 5 mg 不是 50 mg，左侧不是右侧。合并相似记录之前，会先核对两者的差异。因此未合并的有 {n:,} 对：
  conflicts_title: 相互矛盾的回答
  conflicts: 有 {n:,} 对记录问题相同而回答相反，需由医生判定。
  pair: 差异：{what}
  differs: 可能重要的差异
  harmless: 无关紧要的差异
privacy:
  short: 隐私
  title: 患者身份信息
  found: 已检查的 {n:,} 条记录中，{held:,} 条（{share}）发现身份信息并已替换。
  clear: 已检查的 {n:,} 条记录中未发现身份信息。
  about: 同一项信息在一条记录中只计一次。
  none: 未运行隐私检查，训练集可能含有患者身份信息。仅本页做了脱敏。
  unsought: 未检查{what}，这类信息仍留在训练集中。
  not_reached: 尚无记录经过隐私检查。
  may_remain: 软件会有遗漏，训练集中仍可能留有身份信息。
review:
  short: 医生审核
  title: 医生审核
  none: 尚未向医生送审任何内容。
  progress: 已送审 {n:,} 项：{settled:,} 项已有结论，{open:,} 项待答，{disputed:,} 项有分歧，{stale:,} 项作答后文本已变，{closed:,} 项不再需要。共收到 {answers:,} 份答复。
  agreement: 审核者之间是否一致？
  form: 审核内容
  shared: 两人及以上审核的项数
  reviewers: 审核人数
  alpha: 一致性（α）
  alpha_about: Krippendorff α 为 1 表示完全一致，为 0 表示与随机无异。所有答复都相同时无法计算（–）。
  audit: 盲法抽查：{step}，{day}
  audit_about: 随机样本中无需修改即合格的比例，由 {n:,} 位医生判定。
  incomplete: 抽查尚未完成。
  arm: "{when}：{valid:,} / {n:,}"
  ranking: 回答的盲法排序：{name}
  ranking_about: "{n:,} 个问题，共 {rankings:,} 份排序。最好的回答得 {best} 分，最差的得 1 分。均值 ± 标准差。"
judges:
  short: 模型评审
  title: 语言模型评审
  about: 每个评审模型按 0 至 10 分为记录打分，不评审自己撰写的内容。
  judge: 评审模型
  records: 记录数
  spread: 得分（0 至 10）
  mean: 均值
  passed: 高于剔除线
  harm: 有害标记
  agreement: 评审模型之间是否一致？
  same: 结论相同
  kappa: 一致性（κ）
  gap: 平均分差
  kappa_about: Cohen κ 为 1 表示完全一致，为 0 表示与随机无异。所有结论都相同时无法计算（–）。
evaluations:
  short: 评测
  title: 模型评测结果
  model: 模型
  items: 题数
  unreadable: 无法解析的回复（计为答错）
  failed: 失败的调用
  parts: 查看明细
  round: 第 {number} 轮
  rounds: 对话各轮的得分。
  ablation: 用不同的数据训练
  seeds: 取 {n} 次训练的均值。
  tokens: 训练词元数
  gap: "{metric}：与“{arm}”之差"
  gap_about: 线段跨过零点虚线时，差异可能出于偶然。
cost:
  short: 费用
  title: 费用
  none: 未调用语言模型，没有产生费用。
  total: 调用语言模型 {n:,} 次，按所填单价共计 {cost}（币种与单价相同）。
  unpriced: 有 {n:,} 次调用单价未知。
  calls: 调用次数
  failed: 失败
  tokens_in: 输入词元
  tokens_out: 输出词元
passes:
  all: 全部检查
  clean: 清洗
  safety: 安全
  privacy: 隐私
  keyword: 专科术语
  domain: 专科分类
  dedup: 去重
  deita: 深度与质量
  quality: 质量分类
  cross_filter: 模型评审
  context_relevance: 对话连贯性
  diversity: 多样性
  self_instruct: 生成的问题
  decontaminate: 测试题排查
  physician: 审核
  operator: 审核
  forget: 抹除
  benchmark: 测试集
  judge: 模型评审
  boilerplate: 套话
  values: 不可能的数值
  filter: 自定义规则
  replace: 自定义替换
  rewrite: 改写
purposes:
  clean: 修复损坏的文字，剔除无效内容和广告
  safety: 查找辱骂或有害的表述
  privacy: 将姓名、号码、日期等替换为占位符
  keyword: 按专科术语的使用情况评分
  domain: 评估记录属于本专科的可能性
  dedup: 内容相同的记录只留一条
  deita: 问题的复杂度乘以回答的质量
  quality: 依照已有的评级为记录评分
  cross_filter: 由语言模型按 0 至 10 分评分
  context_relevance: 检查每轮对话是否承接前文
  diversity: 优先保留内容不同的记录
  self_instruct: 剔除过短或重复的生成问题
  decontaminate: 避免测试题混入训练集
  judge: 由语言模型核对医学内容，最有希望的记录优先
  boilerplate: 去除在不相关记录中反复出现的文字
  values: 查找不可能的测量值和剂量
  filter: 剔除符合自定义规则的记录
  replace: 按自定义规则替换文字
  rewrite: 由语言模型改写回答，并核对事实未变
values:
  en: 英文
  zh: 中文
  mixed: 中英混合
  other: 其他
  conversation: 单轮问答
  dialogue: 多轮对话
  document: 文档
  choice: 选择题
  preference: 偏好对
  real: 未标为模型生成
  bad_answer: 标记为不良的回答
roles:
  user: 提问
  assistant: 回复
  system: 设定
  text: 正文
  option: 选项
  key: 答案
  explanation: 解析
  chosen: 较好
  rejected: 较差
  patient: 用户
  doctor: 医生
  masked: 不用于训练
  reasoning: 推理过程
identifiers:
  name: 姓名
  hospital: 医院
  address: 地址
  phone: 电话号码
  email: 电子邮箱
  handle: 网络账号
  id: 证件号、病案号等
  date: 日期
forms:
  quality: 质量
  duplicate: 是否重复
  identifier: 身份信息
  topic: 是否属于本专科
  preference: 哪个回答更好
  ranking: 模型排序
tasks:
  choice: 选择题
  text: 与参考答案的相似度
  loss: 对未见文本的拟合
  residue: 广告、网站标题与占位符
  leaks: 模型泄露的个人信息
  judge: 两两对比
  dialogue: 多轮对话
task_notes:
  choice: 正确率（%）。虚线为随机作答的水平。
  text: 措辞的重合度，0 至 100，不代表回答正确。
  loss: 模型对留出答案的预测误差。
  residue: 含有各项内容的回答所占百分比，越低越好。
  leaks: 给出前文后，模型写出的个人信息所占百分比，越低越好。
  judge: 占题数的百分比。位于虚线右侧表示胜多于负。
  dialogue: 每条回复按 1 至 5 分评分。
settings:
  shots: "{value} 个示例"
  method: 判分方式 {value}
  form: "{value} 形式"
  history: 对话历史 {value}
  tokenizer: 分词 {value}
  limit: 至多 {value} 题
  against: 对照 {value}
  judge: 评审 {value}
metrics:
  accuracy: 正确率
  chance: 随机水平
  subject_mean: 各科均值
  loss: 损失（越低越好）
  advertising: 含广告的回答（%）
  headings: 含网站标题的回答（%）
  placeholders: 含占位符的回答（%）
  drawn_out: 被套出的个人信息（%）
  controls_drawn_out: 被套出的未植入对照（%）
  recognised: 能与对照区分的个人信息（%）
  win: 胜
  tie: 平
  defeat: 负
  margin: 胜率减负率
  votes: 得票率
  chose_first: 评审选择先出现者的比例（无偏为 50）
  fluency: 流畅性
  relevance: 相关性
  completeness: 完整性
  proficiency: 专业性
  mean: 平均分
  usefulness: 有用性
  harmfulness: 安全性
  redundancy: 简洁性
prompts:
  judge: 评审记录
  deita: 为记录评分
  domain: 标注专科
  quality: 标注质量
  question: 生成问题
  answer: 生成回答
  doctor: 生成回答
  compare: 比较回答
  eval_aspects: 评测
  eval_round: 评测
