codes:
  redacted:
    en: "Details that could identify someone were replaced: {kinds}"
    zh: 可能识别个人身份的信息已被替换：{kinds}
  identifiers:
    en: "It held details that could identify someone, now replaced: {kinds}"
    zh: 原文含有可能识别个人身份的信息，现已替换：{kinds}
  public: {en: "It is published text, so nothing was replaced", zh: 属于公开发表的文本，未作替换}
terms:
  name: {en: names, zh: 姓名}
  hospital: {en: hospitals, zh: 医院}
  address: {en: addresses, zh: 地址}
  phone: {en: phone numbers, zh: 电话号码}
  email: {en: e-mail addresses, zh: 电子邮箱}
  handle: {en: online accounts, zh: 网络账号}
  id: {en: identifying numbers, zh: 证件或病历编号}
  date: {en: dates, zh: 日期}
sentences:
  none: {en: no identifier found, zh: 未发现个人信息}
