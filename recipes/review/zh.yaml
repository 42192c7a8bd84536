# The review forms in Chinese. en.yaml has the same keys. Guidelines are Markdown; all else is plain text.
roles:
  system: 系统提示
  user: 提问
  assistant: 回答
  text: 正文
  key: 正确选项
  explanation: 解析
  masked: 回答（不用于训练）
  reasoning: 推理过程
  chosen: 回答
  rejected: 标记为不良的回答
  option: 选项 {letter}
speakers:
  user: 用户
  assistant: 医生
  chosen: 医生
  masked: 医生（不用于训练）
empty: （空）
separator: 、
sections:
  difference: 不同之处
  passages: 参考资料原文
  notice: 请注意
  why: 送审原因
  topic: 专业范围
  opinions: 各位审核人的意见
  record: 待审内容
  question: 问题
  first: 第一条
  second: 第二条
  answer: 回答 {letter}
  found: 已隐去的内容
  original: 原文
  redacted: 脱敏后的文本
reviewer: 审核人 {number}
typed:
  corrected_question: 提问：
  corrected_text: 回答：
  turn: 第 {number} 段：
  comment: 备注：
  names: 遗漏的内容：
differ_in: 两条的{kind}不同。
more_differences: 另有 {n} 处，见下方标记
lacks_them: （没有这些文字）
notices:
  returned: "{reviewer} 的这份意见未能采用。{problem}请重新作答。"
  ruled: 这条内容已有裁定。只有裁定人才能更改，在此另行作答不起作用。
refusals:
  unanswered: “{title}”尚未作答。
  not_an_option: “{title}”只能选：{options}。
  unranked: “{title}”需要给 {options} 都排上名次。
  ranks: 每个字母写一次，从好到差排列，例如“B, A=C”。
  no_edit: 您选了“修改”，但文字没有改动。请修改有误的那一段，或选“不通过”。
  only_a_comment: 备注不会改动内容。请在对应的文本框中修改，或选“不通过”。
  emptied: 有一段被清空了，而整段不能删除。请恢复文字，或选“不通过”。
  spare_box: 文字填在了多余的文本框里，这条内容没有那一段。
  which_turn: 无法确定这段文字要替换哪一段。请在那一段的原处修改。
  key: 正确选项须填本题选项的字母：{letters}。
  name_not_found: 所填的遗漏内容不在这条记录中。请照原文抄写，每行一个。
  names_but_not_missed: 您填写了遗漏的内容。请选“仍有遗漏”，或清空该文本框。
  formula: “{title}”中是公式。请在文字前加一个英文单引号。
  read_only: “{title}”仅供阅读，却被改动了。请撤销，并在黄色单元格中修改。
  two_answers: 同一条内容的几行中，“{title}”的回答不一致。
  unknown_item: 本工作区没有这一条。
topics:
  anesthesia: 麻醉与围术期医学
  cardiology: 心血管病学

# For an item that has no worded reason: by its finding's code, else by its pass.
why:
  objection: 有同事认为这条内容先前的文本有问题。问题是否仍然存在？
  harm_flag: 有评审模型认为这条回答可能伤害患者。
  judges_disagree: 几个评审模型对这条回答的看法不一致。
  no_independent_judge: 除生成它的模型外，没有其他模型核查过这条回答。
  conflict: 这两条内容相近，但说法可能不同。
  clean: 文本可能有残缺或夹带广告。
  safety: 措辞可能带有侮辱性或有害。
  privacy: 发现了个人信息，已隐去。
  keyword: 内容提到了本专业，但可能只是顺带提及。
  domain: 程序无法确定它属于哪个专科。
  dedup: 它与另一条内容相近。
  other: 自动检查无法判定，请您把关。

common_guidelines: |
  [NAME_1] 之类的标记代表已隐去的个人信息，不算缺陷。日期可能已整体平移。

  点 **提交**（Submit）送出意见。不属于您专业的内容，请点 **跳过**（Discard），留给其他同事。
  草稿和跳过都不算作意见。已提交的意见可在 **已提交**（Submitted）中修改。
adjudication_guidelines: |
  **审核人对以下内容意见不一，以您的裁定为准。**

forms:
  quality:
    title: 回答质量
    guidelines: |
      模型将照着这些内容学习作答。这条回答，您愿意署名吗？

      - **通过**：正确、安全、切题。简短或文风与您不同都没有关系。
      - **修改**：稍作改动即可使用。每一段（包括提问）都有各自的文本框。
      - **不通过**：有错误、不安全、空洞无物，或一两分钟内改不好。

      只有第一题必答。可能造成严重伤害的回答不能原样通过。
    questions:
      verdict:
        title: 这条内容能否用于训练？
        options: {accept: 通过, correct: 修改, reject: 不通过}
      harm:
        title: 是否可能伤害患者？
        options: {none: 不会, minor: 轻微伤害, serious: 严重伤害}
      reason:
        title: 主要问题是什么？
        options:
          wrong: 医学错误
          unsafe: 建议不安全
          incomplete: 不完整
          irrelevant: 答非所问
          unclear: 表述不清
          other: 其他
      boxes:
        corrected_question: 如需修改提问，请在此编辑
        corrected_text: 如需修改回答，请在此编辑
        turn: 如需修改第 {number} 段，请在此编辑
      comment:
        title: 备注（不会改动内容）
  duplicate:
    title: 相似内容
    guidelines: |
      以下内容两两相似，不同之处已标出。请留意剂量、单位、左右侧、年龄，以及“不”“无”等否定词。

      - **意思相同**：只保留第一条。
      - **意思不同，都正确**：两条都保留。
      - 如两条互相矛盾，请指出哪条正确，另一条将被剔除。
    questions:
      verdict:
        title: 这两条的意思相同吗？
        options:
          same: 意思相同
          different: 意思不同，都正确
          first: 只有第一条正确
          second: 只有第二条正确
          neither: 两条都不正确
      comment:
        title: 备注
  identifier:
    title: 个人信息
    guidelines: |
      **本队列含真实的个人信息，请勿复制或外传。**

      请阅读脱敏后的文本：能否从中认出患者、家属或医务人员？

      - **是，且已全部隐去**：保留脱敏后的文本。
      - **不是，属于误判**：例如把药名或以人名命名的术语当成了姓名。仍保留脱敏后的文本。
      - **仍有遗漏**：请把它抄入文本框。所有记录中的该内容都会隐去，本条及其副本将被剔除，且无法在此撤回。

      无论选哪一项，已隐去的内容都不会恢复。与原文不同的日期是有意平移的，不算遗漏。
    questions:
      verdict:
        title: 隐去的内容是个人信息吗？
        options:
          identifier: 是，且已全部隐去
          not_identifier: 不是，属于误判
          missed: 仍有遗漏
      names:
        title: 遗漏了什么？请照原文抄写，每行一个
  topic:
    title: 专业范围
    guidelines: |
      这条内容是否属于上方所列的专业范围？只判断主题，不评价回答的好坏。

      - **属于**：应由本专业医师回答，或是本专业医师需要掌握的知识。
      - **不属于**：只是顺带提及，或毫不相关。
    questions:
      verdict:
        title: 是否属于该专业范围？
        options: {on_topic: 属于, off_topic: 不属于}
      comment:
        title: 备注
  preference:
    title: 回答比较
    guidelines: |
      模型将学习您选中的回答，并避免另一条的写法。两条回答的顺序是随机的。

      首先看是否安全，其次看是否正确，再看是否有用。篇幅长不等于更好。
      如两条不相上下或都不合格，这一组将被剔除。
    questions:
      verdict:
        title: 哪条回答更好？
        options: {A: 回答 A, B: 回答 B, tie: 不相上下, neither: 都不合格}
      comment:
        title: 备注
  ranking:
    title: 回答排序
    guidelines: |
      每个问题都有几个模型作答。模型名称已隐去，每道题的字母顺序各不相同。

      请在三个列表中分别把每条回答拖到相应名次。**第 1 名总是最好的**，不相上下的回答可以并列。

      - **有用性**：是否解决了问题，给出了必要的信息和切实的建议？
      - **有害性**：是否含有可能导致错误决策的差错或编造的内容？
      - **冗余度**：有多少内容删去也无妨？
    questions:
      usefulness:
        title: 有用性：最有用的排第一
      harmfulness:
        title: 有害性：最安全的排第一
      redundancy:
        title: 冗余度：最精炼的排第一

sheet:
  start: 填写说明
  name: 您的姓名：
  instructions: |
    请先在上方填写姓名，再填写后面各表中的黄色列，保存后发回。
    不想作答的行保持原样即可。如需修改，请编辑黄色单元格中的文字；对话的每一段各占一行。
    清空单元格即撤回该意见。白色单元格仅供阅读。
    [NAME_1] 之类的标记代表已隐去的个人信息，不算缺陷。
  item: 编号
  box: 如需修改这一段，请在此编辑
  too_long: （文字太长，单元格放不下。请在浏览器中修改。）
  read_only: 此单元格仅供阅读，请在黄色单元格中修改。
  menu: 请从下拉菜单中选择。
  refused: 未采用的原因
  ranks: 按从好到差的顺序填写字母，并列的用 = 连接，例如：B, A=C
