# Word lists of the keyless estimate. English words also match with an ending (-s, -ed, -ing, -ly).

# Words that say nothing about a subject. A sentence made of them alone is filler.
empty:
  grammar: >
    a an the and or but nor if so as of to in on at by for from with without within into onto about above below over
    under up down out off than then that this these those there here it its itself i me my mine myself we us our you
    your yours yourself he him his himself she her hers herself they them their themselves who whom whose which what
    when where why how whether is am are was were be been being do does did done doing have has had having can cannot
    could may might must shall should will would not no yes n't don doesn didn isn aren wasn won wouldn couldn shouldn
    haven hasn dont cant im ive ll re ve also too very just only even still yet again ever never always often usually
    sometimes now today soon already once all any some each every both either neither other another such same own more
    most much many few less least lot several various one two thing something anything nothing everything someone
    somebody anyone everyone else because since while although though however therefore thus moreover furthermore
    additionally addition overall finally during before after between among through throughout until upon per via etc
    really quite rather maybe perhaps probably possibly possible actually basically certainly certain simply indeed
    get got go goes went gone come came make made take took taken give gave given keep kept let put use see saw seen
    seem look say said tell told know knew known think thought want need like try find found mean include follow call
    way kind sort part time people person individual case example well good better best bad great right able sure
    的 地 得 了 着 过 吗 呢 吧 啊 呀 哦 嗯 啦 嘛 么 哈 是 在 有 和 与 及 或 或者 以及 还是 而 而且 并 并且 但 但是 可是 不过 因为 所以
    因此 由于 如果 假如 要是 的话 虽然 即使 只要 只有 那么 然后 而后 另外 此外 同时 其次 首先 最后 总之 当然 其实 就 就是 才 也 都 还 又 再
    很 太 挺 更 最 比较 非常 十分 特别 相当 有点 有些 一点 一些 一下 一直 一定 一般 一样 一种 一个 一位 一名 许多 很多 多 少 些 个 种 位 等 等等
    我 你 您 他 她 它 我们 你们 他们 她们 咱们 自己 自身 本人 大家 人 人们 别人 每个 每 各 各种 所有 任何 其他 其它 这 那 这个 那个 这些 那些 这种 那种
    这样 那样 这么 这里 这是 此 该 其 之 所 以 于 为 对 对于 关于 把 被 给 让 使 从 向 到 跟 比 用 按 按照 根据 通过 随着 为了 以便 以免
    上 下 中 里 内 外 前 后 时 时候 之后 之前 以后 以上 现在 目前 最近 今天 已经 已 正在 曾经 将 可 可以 可能 能 能够 会 要 需 需要 必须 应 应该 应当
    不 没 没有 无 别 不是 不会 不能 不要 不用 是不是 有没有 能不能 会不会 是否 什么 啥 怎么 怎样 怎么样 怎么办 如何 为什么 为何 哪 哪些 哪个 哪里 哪种 多少 回事
    来 去 做 说 看 看看 想 知道 觉得 认为 感觉 进行 出现 再次出现 发生 存在 具有 属于 包括 采取 采用 使用 方面 情况 问题 事 事情 东西 好 较 及其 如 例如 比如 主要 通常 常 常常 经常
  courtesy: >
    hello hi hey dear greeting thank thanks please kindly welcome sorry apologize apologise unfortunately appreciate
    glad happy pleasure hope hopefully wish luck bless regard sincerely cheers okay ok oh um uh yeah alright lol haha idk fine nice
    wonderful excellent interesting understand concern worry help helpful useful assist assistance question query ask
    answer reply respond response reach hesitate free feel further wonder curious share write message day speedy
    你好 您好 请 请问 谢谢 感谢 多谢 客气 不客气 麻烦 抱歉 对不起 不好意思 高兴 乐意 欢迎 希望 期望 祝 祝您 祝你 祝愿 愿 早日 早日康复 愉快 快乐 幸福 顺利 平安 身体健康
    帮助 帮 帮到 帮忙 有所 回答 答复 解答 回复 提问 问 问问 追问 疑问 随时 满意 好评 采纳 信任 理解 心情 担心 着急 放心 朋友 亲 再见 好的 描述 叙述 所述 病情分析 指导
  deferral: >
    doctor dr physician provider healthcare health medical professional specialist expert qualified licensed hospital
    clinic consult consultation contact visit talk speak discuss seek advice advise recommend recommendation suggest
    suggestion guidance information informational info educational purpose general substitute replace disclaimer
    personal personalized personalised specific detail appropriate proper important importance essential remember note
    mind different differ vary depend unique situation circumstance care stay healthy topic matter subject ai model
    language assistant unable provide offer hard difficult local idea clue guess unsure uncertain whatever google online internet
    医生 大夫 医师 专家 专业 医院 正规 当地 专科 就医 就诊 咨询 询问 医嘱 遵医嘱 遵循 听从 建议 意见 参考 仅供参考 仅供 仅 信息 内容 提供 代替 替代 具体 具体情况 详细
    及时 尽快 尽早 最好 积极 配合 注意 留意 重要 记住 保持 良好 健康 身体 生活 不同 因人而异 个人 个体 相关 有关 合适 适当 无法 清楚 确定 不好 不好说 很难说 人工智能 助手 作为
    不知道 不清楚 不太 不懂 了解 随便 百度 上网 网上 没事

# Words of every medical text. They name what is asked about a subject, and count for less than the subject.
common: >
  patient disease disorder condition syndrome problem illness symptom sign cause treat treatment therapy diagnose
  diagnosis test prevent prevention risk factor type form effect affect medicine medication drug research trial
  clinical outlook prognosis complication change result common year month week old age man woman child body
  rest drink water plenty relax sleep lifestyle life habit attitude positive
  患者 病人 病 疾病 病情 症状 表现 原因 病因 导致 引起 引发 引来 治疗 救治 医治 治 诊断 检查 仔细检查 预防 方法 办法 方式 方案 措施 效果 作用 影响 药 药物 用药
  临床 临床表现 常见 吃 吃点 吃些 点药 患 患有 患上 岁 年 月 天 男 女 男性 女性
  休息 喝 水 喝水 热水 多喝水 多喝 放松 心态 乐观 习惯 生活习惯 平时 日常 日常生活 作息 规律 熬夜 清淡 对症 对症治疗 恢复 康复

# A word whose vector lies near one of these weighs more.
clinical: >
  disease infection tumor cancer blood liver kidney heart lung stomach skin brain bone eye pain fever vaccine virus
  surgery diabetes hormone 疾病 感染 肿瘤 血 肝 肾 心脏 肺 胃 肠 皮肤 脑 骨 眼 炎 痛 咳嗽 病毒 手术 药 孕
