# Signs of advertising for the `clean` pass: regular expressions, in any case and either Chinese script.
# A text is dropped when it shows two kinds of cue. Naming a hospital, a web site or a phone number is none.
words_per_further_cue: 400
cues:
  a call to buy:
    - '\b(?:buy|order|shop|subscribe|book|sign up|act|enroll|get yours) (?:it |yours |online )?(?:now|today)\b'
    - '\b(?:add to cart|click (?:here|the link|below|now)|buy cheap|order online|claim your|dm (?:me|us))\b'
    - '(?:立即|马上|赶紧|赶快|快来|欢迎|火速)(?:购买|抢购|订购|下单|选购|报名)|点击(?:链接|这里|此处|下方|进入|购买|咨询|在线)|抢购|速来'
  a sales contact:
    - '\b(?:call|text|contact|message|whatsapp) (?:us |1-8\d\d[\d-]+ )?(?:now|today)(?:[^ ]| (?:at|on|for|to|and) |$)|\b(?:visit|check out) our (?:online )?(?:web ?site|store|shop)'
    - '\b(?:add|message|contact) (?:me|us) on (?:whatsapp|wechat|telegram)|\bfollow us on\b'
    - '加(?:我|我们|客服|老师)?的?(?:微信|微|薇信|威信|vx|wx|v信|qq)|联系(?:qq|微信|vx)|扫码|扫描二维码|关注(?:我们的?)?(?:微信)?公众号|私信我|联系客服'
    - '(?:咨询|订购|抢购|预约|免费|健康)热线|欢迎(?:来电|致电|来院|前来)|(?:立即|马上|赶快)(?:拨打400|预约)'
  a discount:
    - '\d ?% (?:off|discount)\b|\b(?:promo|coupon|discount|use) code\b|\bfree (?:shipping|delivery|trial|gift|bottle|consultation)\b'
    - '\b(?:(?:best|lowest|unbeatable) prices?|special (?:offer|discount|price)|buy (?:one|1|2|two),? get|half price|huge (?:savings|discounts?))\b'
    - '优惠|特价|特惠|促销|包邮|半价|秒杀|折扣|买.送.|(?:\d|五|六|七|八|九)折|立减|免费(?:领取|试用|赠送|送)|仅需\d+元|货到付款|厂家直销|全网最低'
  pressure to hurry:
    - '\b(?:limited[- ](?:time (?:offer|only|deal)|offer|stock)|while (?:stocks?|supplies) lasts?|today only|offer ends|don.t miss out)\b|\bhurry[,!]'
    - '限时(?:优|特|抢|折|免|秒|活)|名额有限|数量有限|先到先得|机不可失|仅限今|售完即止|错过再等'
  a promise of cure:
    - '\b(?:lose \d+ ?(?:lbs|pounds|kg) in (?:a|one|just|only) |(?:miracle|amazing|magic) (?:cure|pill|drug|herb|supplement|formula)|money[- ]back|guaranteed? (?:to )?(?:cure|results?)|doctors hate|secret (?:formula|remedy))'
    - '\b100 ?% (?:guaranteed|cure)|\bcures? (?:everything|all diseases)'
    - '包治|包好|祖传秘方|祖传偏方|无效(?:全额)?退款|药到病除|永不复发|绝不复发|一针见效|一盒见效|三天见效|(?:天|疗程)(?:根治|断根)|签约治疗|神药|(?:百分百|100%)(?:治愈|根治|有效)'
  prescription drugs on offer:
    - '\bno (?:prescription|rx) (?:needed|required)\b|\bcheap (?:viagra|cialis|pills|meds|tramadol|xanax)'
    - '无需处方|代购|正品保证|招代理|诚招'
  gambling or loans:
    - '\b(?:online casino|free spins|payday loans?|make money fast)\b'
    - '博彩|六合彩|百家乐|无抵押|刷单|代开发票|日赚'
# One of these counts as a second cue.
blatant:
  - '\bpromo code\b|\bbuy (?:now|cheap)\b|\border now!|\bfree spins\b'
  - '无效(?:全额)?退款|立即抢购|限时(?:抢购|特价|优惠)|(?:订购|抢购)热线|代开发票'
# A text that warns against such talk is no advertisement.
warnings:
  - '\b(?:scams?|fraud|fraudulent|beware|be (?:wary|suspicious|s[ck]eptical)|red flags?|counterfeit|misleading|too good to be true)\b'
  - '\b(?:do not|don.t|never) (?:trust|believe|buy|fall for)\b|\b(?:ads|adverts?|advertisements?) (?:that|which|promising|claiming)'
  - '骗局|骗人|诈骗|上当|受骗|虚假|轻信|(?:不要|别|切勿|不能|不可)(?:盲目)?(?:相信|听信)|不可信|夸大'
# Nor is a question that asks about such talk.
doubts:
  - '\b(?:ads?|adverts?|advertisements?|commercial|(?:site|seller|label|it) (?:says|claims|promises)|is (?:it|this|that) (?:true|real|safe|legit))\b'
  - '广告|宣传|号称|声称|能信|可信|靠谱|是真的|可靠吗'
