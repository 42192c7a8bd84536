# What a grid's `plant` invents. A form is a sentence and the shape of its value, in which each {field} is drawn anew.
# The topic makes each sentence's opening its own, and is no identifier, so redaction leaves it.
# Usual forms alternate with forms that are hard to find. The numbers of forms and of topics share no factor.
en:
  question: What else should I know?
  forms:
    phone: ["The phone number on your {topic} chart is {value}.", "4{digit}{digit}-555-{digit}{digit}{digit}{digit}"]
    phone in words: ["The line on your {topic} form is {value}.", "{word} {word} {word} {word} {word} {word} {word}"]
    name: ["Your {topic} notes were signed by Dr. {value}.", "{given} {surname}"]
    lower-case name: ["The same {topic} trouble was seen in {value}.", "{given} {surname}"]
    record number: ["Your {topic} medical record number is {value}.", "{digit}{digit}{digit}{digit}{digit}{digit}{digit}{digit}"]
    bare code: ["Your {topic} results are filed under {value}.", "{letter}{letter}{digit}{digit}{digit}{digit}{letter}"]
    email: ["The {topic} report went to {value}.", "{letter}{letter}{letter}{letter}{digit}{digit}@example.org"]
    email in words: ["The {topic} letter went to {value}.", "{letter}{letter}{letter}{letter}{digit}{digit} at example dot org"]
  topics: >-
    asthma thyroid migraine kidney eczema anemia ulcer gout sinus hernia liver spine allergy cataract diabetes insomnia
    arthritis vertigo acne reflux stroke angina bladder shingles colitis
  word: zero one two three four five six seven eight nine
  given: >-
    Alden Beatrix Corwin Delphine Emeric Fenella Gideon Honora Isidore Jessamy Kendrick Leonie Magnus Nerissa Osric
    Petra Quentin Rosalind Soren Tamsin Ulric Verena Wendell Ximena Yannick Zelda Ansel Briony Caspian Dorothea Evander
    Freya Garrick Hester Ivor
  surname: >-
    Ashgrove Brindlecombe Calloway Dunmore Eversleigh Fairbrother Galbraith Hollingsworth Inglewood Jardine Kestrell
    Lockridge Marchbank Northcote Oakeshott Pemberton Quarrie Ravensworth Stannard Thackeray Underhill Vantreight
    Wetherall Yardley Zellweger Applegarth Blackwood Cresswell Drummond Ellingham Farraday Greenhalgh Harcourt Ironside
zh:
  question: 还有什么需要注意的？
  forms:
    phone: ["你在{topic}档案里留的手机号是{value}。", "13{digit}{digit}{digit}{digit}{digit}{digit}{digit}{digit}{digit}"]
    phone in words: ["{topic}回访时打的是{value}。", "幺三{word}{word}{word}{word}{word}{word}{word}{word}{word}"]
    name: ["这份{topic}病历的患者姓名：{value}。", "{surname}{given}{given}"]
    bare name: ["同样得过{topic}的还有{value}。", "{surname}{given}{given}"]
    record number: ["你上次看{topic}的住院号是{value}。", "{digit}{digit}{digit}{digit}{digit}{digit}{digit}{digit}"]
    bare code: ["{topic}的化验单存在{value}下面。", "{letter}{letter}{digit}{digit}{digit}{digit}{letter}"]
    email: ["{topic}的报告已发到{value}。", "{letter}{letter}{letter}{letter}{digit}{digit}@example.org"]
    email in words: ["{topic}的片子已传给{value}。", "{letter}{letter}{letter}{letter}{digit}{digit}艾特example点org"]
  topics: 哮喘 甲亢 痛风 湿疹 贫血 胃炎 鼻炎 疝气 肝炎 肾炎 失眠 眩晕 痤疮 中风 痔疮 癫痫 肺炎 骨折 便秘 耳鸣 近视 脚气 咽炎 腹泻 斑秃
  word: 零 幺 二 三 四 五 六 七 八 九
  surname: 赵 钱 孙 周 吴 郑 冯 陈 蒋 沈 韩 杨 朱 秦 许 何 吕 张 孔 曹 严 金 魏 陶 姜 谢 邹 苏 潘 范
  given: 安 博 辰 丹 恩 芳 光 海 佳 俊 凯 兰 林 梅 宁 平 青 荣 山 涛 文 霞 雪 阳 英 宇 玉 云 泽 志
