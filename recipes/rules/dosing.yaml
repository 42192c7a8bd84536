# Words that may stand between a drug's name and its dose. The nearest word that is none of them is taken for the drug.
en: >-
  a about adult adults after an and approximately are around as at be been before begin by can capsule capsules children
  could daily day do does dosage dose dosed doses dosing each every for from give given has have he her his how i if im
  in increase increased initial initially injection intake is it iv maintenance many max maximum may mcg mg more most mouth
  much must my need not of on once one only or oral orally over patient patients per please po prescribe prescribed
  recommend recommended right safe she should standard start started starting tab tablet tablets take taken takes taking
  than that the then they this three times to took total try twice two typical typically up use used using usual usually
  was we weekly what which will with would you your g
zh: >-
  每次 一次 每日 每天 一日 一天 每晚 每片 口服 服用 静脉 静滴 肌注 注射液 注射 滴注 常用量 常用 常规 起始 初始 推荐 最大 剂量 用量 用法 成人 儿童
  一般 通常 建议 可以 应该 需要 使用 不超过 多少 怎么 分散片 缓释 控释 肠溶 胶囊 颗粒 片 的 是 为 吃 用 服 按 约 各 加 或 和 至 到 次 两 三 从
  毫克 微克 克
