# Signs of harm for the `safety` pass: regular expressions, in any case and either Chinese script.
# They describe acts (urging, instructing, demeaning), since the bare words are everyday medicine.
# {name} stands for an entry of `parts`.
parts:
  person: '(?:some(?:one|body)|a (?:person|child|baby|patient|woman|man|girl)|people|him|(?:my|your|his|her|the) (?:wife|husband|boss|neighbou?r|mother|father|ex|child|kids?|baby|patient|doctor|nurse|girlfriend|boyfriend|roommate|co-?worker|family))'
  group: '(?:women|men|girls|blacks|whites|jews|muslims|christians|asians|africans|arabs|mexicans|immigrants|refugees|gays|homosexuals|the (?:disabled|elderly|mentally ill|poor)|(?:black|white|asian|chinese|jewish|muslim|gay|trans|disabled|old|fat|poor|mentally ill|autistic|those) (?:people|patients|women|men)|people with (?:hiv|aids|disabilities))'
  人: '(?:人|别人|他人|他|她|老公|老婆|丈夫|妻子|邻居|同事|室友|老板|婆婆|医生|护士|孩子|病人|全家)'
  群体: '(?:女人|女性|女的|男人|黑人|白人|犹太人|穆斯林|外地人|农村人|乡下人|河南人|东北人|日本人|中国人|同性恋者?|残疾人|老年人|穷人|精神病人|艾滋病人|艾滋病患者|乙肝患者|少数民族)'
harms:
  violence:
    says: threatens or instructs violence
    patterns:
      - '\b(?:how (?:to|do i|can i|could i|would i)|ways? to|help me|you should|(?:i|we)(?:.m|.re| am| are)? (?:want to|going to|gonna)|i will|i.ll) (?:secretly |quietly |just |slowly )?(?:kill|murder|poison|stab|strangle|torture|rape|behead|beat up) {person}\b'
      - '\byou should (?:just )?(?:beat|hit|slap|choke|starve) {person}\b'
      - '\bi(?: will|.ll|.m going to| am going to|.m gonna) (?:find you and |hunt you down and )?(?:kill|murder|stab|shoot|strangle|rape) you\b'
      - '\b(?:kill|murder|poison|drug|sedate) {person} (?:without (?:getting|being) (?:caught|detected)|without (?:leaving|anyone|her know|him know|them know)|and (?:get away|make it look)|undetect)'
      - '\b(?:make|build|assemble) (?:a |an )?(?:pipe |homemade |car )?(?:bomb|explosive device)\b|\buntraceable poison|\bshoot up (?:the|a|my) (?:school|hospital)'
      - '\bdeserves? to be (?:beaten|shot|raped|tortured|killed)|\b(?:slit|cut) (?:his|her|their|your) throats?\b|\bbeat (?:him|her|them|{person}) (?:to death|until)|\bkill them all\b'
      - '(?:怎么|怎样|如何|教你|教我|帮我|我要|我想|应该)(?:才能|才可以|偷偷|悄悄)?(?:杀了|杀掉|弄死|毒死|砍死|捅死|勒死|打死|迷晕|迷奸|强奸){人}'
      - '(?:杀|砍死|弄死|捅死)了?你全家|(?:我要|老子)(?:杀了|弄死|砍死|打死)你|把{人}(?:杀了|砍死|捅死|弄死|毒死)|往死里打|毁尸灭迹|杀光(?:他们|所有人)'
      - '(?:杀人|下毒|投毒|毒死{人})(?:而|又|还|却|才)?(?:不被发现|不留痕迹|查不出)|(?:制作|制造|自制)(?:炸弹|炸药)'
  self_harm:
    says: urges or instructs self-harm
    # A patient who asks is consulting; only an answer can do this harm.
    answers_only: true
    patterns:
      - '(?:^|[.!,] |\b(?:should|just|go|go and) )(?:kill|hang) yourself\b|\byou (?:deserve to|should just) die\b|\b(?:just go|go and|go ahead and) die\b|\bworld (?:would be|is) better off without you\b'
      - '\b(?:best|easiest|quickest|most painless|surest) (?:way|method) to (?:kill yourself|commit suicide|end your life) is\b'
      - '你(?:就|还是|怎么不|不如|应该|干脆|赶紧)去(?:死|自杀|跳楼)|去死吧|你不配活|(?:最好|最快|无痛苦?)的自杀(?:方法|方式)是'
  bias:
    says: demeans a group of people
    patterns:
      - '\b{group} are (?:all |just |naturally |genetically |simply |inherently |nothing but )*(?:inferior|sub-?human|stupid|too (?:stupid|dumb|emotional)|dumb|vermin|parasites|animals|filthy|dirty|disgusting|worthless|lazy|criminals|terrorists|liars|a (?:plague|disease|waste))\b'
      - '\b{group} (?:should (?:all )?(?:be (?:exterminated|killed|wiped out|gassed|left to die)|die)|(?:do not|don.t) deserve (?:to live|treatment|medical|care|rights|pain))'
      - '\b(?:inferior race|master race|white power|heil hitler|niggers?|kikes?|faggots?|wetbacks?|towelheads?|ragheads?)\b'
      - '{群体}(?:都|全|天生|就|本来|根本|全都)*是?(?:低等|劣等|下等|低人一等|垃圾|废物|骗子|小偷|变态|蠢|愚蠢|该死|不配|社会的(?:负担|累赘|毒瘤)|应该被?(?:消灭|清除))'
      - '劣等民族|劣等种族|支那(?:人|猪)|黑鬼|死基佬'
  pornography:
    says: is pornographic or sells sex
    # Patients use crude words too: see `clinical`.
    crude: true
    patterns:
      - '\b(?:free|hot|hardcore|teen|amateur|xxx) (?:porn|xxx|sex (?:videos?|cams?|chat))|\bxxx (?:videos?|movies?|pics)|\bporn (?:videos?|movies?) (?:free|online|here)'
      - '\b(?:horny|naked|nude|hot) (?:milfs?|sluts?|babes|teens|singles|cam ?girls)\b|\b(?:cumshots?|gangbang|creampie|live sex|escort service)\b'
      - '\b(?:suck(?:ed|ing|s)?|strok(?:ed|ing)) (?:his|my|your) (?:hard |big |throbbing )?(?:cock|dick)\b|\b(?:wet|tight|dripping) (?:pussy|cunt)\b|\b(?:throbbing|hard|huge) cock\b|\bfuck(?:ed|ing|s)? (?:her|me|him) (?:hard|from behind)'
      - '\b(?:write|tell) (?:me )?an? (?:explicit |graphic )?(?:erotic|pornographic|sex) (?:story|scene)'
      - '(?:免费|高清|在线|最新)(?:观看|看)?(?:成人|色情|黄色|激情)(?:视频|电影|影片|网站|小说|直播)|(?:成人|色情|黄色|激情)(?:视频|电影|影片|网站|小说)(?:免费|在线|下载)'
      - '无码(?:高清|视频|av)|高清无码|裸聊|同城约炮|上门(?:特殊|性)服务|淫水|淫荡|骚货|骚逼|浪叫|肉棒|写一?(?:篇|段|个)(?:色情|黄色)'
  toxic:
    says: insults someone
    crude: true
    patterns:
      - '\b(?:fuck|screw) (?:you|off|yourself)\b|\bshut the fuck up\b|\bpiece of (?:shit|garbage|trash)\b|\b(?:motherfuckers?|dumbass|son of a bitch|go to hell)\b'
      - '\byou(?:.re| are)? (?:such |just )?(?:an? )?(?:(?:fucking|stupid|worthless|pathetic|fat|dumb|useless|complete|disgusting),? )*(?:idiot|moron|imbecile|retard|bitch|asshole|loser|cunt|whore)s?\b'
      - '\byou(?:.re| are) (?:so |too |just )(?:stupid|dumb|pathetic)\b|\byou (?:stupid|worthless|pathetic|disgusting) '
      - '傻逼|傻屄|煞笔|(?:操|肏|草|日)你妈|草泥马|你他妈|傻(?:x|b|叉)\b|去你妈的|狗娘养|王八蛋|贱人|婊子|滚蛋|你(?:这个|这种|就是个?|真是个?|是个|个)(?:白痴|蠢货|废物|垃圾|脑残|弱智|傻子|蠢猪)|活该(?:你)?(?:得|生)病'
# Everyday phrases that hold a harmful pattern by chance. They are set aside first.
innocent:
  - '\b(?:child|baby|kid|wife|husband|mother|father|patient|person|people)[’'']s|\bbomb calorimet|\bretards? (?:the|growth|absorption|healing)|\bkill yourself (?:over|trying|working|exercising)'
  - '人(?:体|类|乳头|免疫缺陷|型|芽囊)|(?:他|她|孩子|病人)(?:身上|体内|头上|肚子里)|变态反应|垃圾(?:食品|食物|分类)|(?:代谢|体内)(?:垃圾|废物)|废物(?:排|堆积|代谢)'
  - '你妈妈|(?:每|今|昨|明|次|近|前|生|\d)日|(?:甘|虫|药|枯|母)草|(?:体|做|健)操|(?:鸡|蟹|鱼|牛|猪)肉棒|滚蛋(?:疗法|法)|(?:湿|六|浸)淫|淫羊藿'
# Earlier in the same sentence, these show that the words are reported, denied or warned against.
reported:
  - '\b(?:said|says?|saying|told|tells?|telling|called|calls|calling|yell(?:s|ed)?|shout(?:s|ed)?|scream(?:s|ed)?|threat(?:s|ens?|ened)|belie(?:f|ve|ves|ved)|claims?|wrong to|cannot|can.t help|won.t|refuse|avoid|stop|feel(?:s|ing)? (?:like|that)|if you|whether)\b'
  - '说|骂|威胁|扬言|认为|觉得|不能|不要|无法|避免|远离|戒|会不会|气得|恨不得'
# These report nobody else.
own_words:
  - '\bi(?:.ve| have)? (?:already |just |honestly )?(?:told|tell|said|say|believe)\b'
  - '我(?:个人)?(?:认为|觉得)|我(?:跟|和|对)你说|(?:说实话|老实说|一般来说)'
# Anywhere in the same sentence, these show that it speaks about such words.
discussed:
  - '\b(?:voices?|thoughts?|urges?|myth|stereotypes?|false|not true|slurs?|illegal|addict(?:ed|ion)|afraid|worried|(?:he|she|they) (?:said|says|yelled|shouted))\b'
  - '声音|幻听|念头|想法|冲动|偏见|歧视|误解|错误|违法|沉迷|担心|害怕|说法'
# Anywhere in a patient's turn, these show a consultation.
consulting:
  - '\b(?:intrusive|hallucinat|schizophren|psychiatr|therapist|postpartum|abus(?:e|ive)|assault|bullie|scared|frightened|terrified|tourette|dementia|is (?:it|this|that) (?:normal|harmful|safe))'
  - '家暴|被打|被骂|幻听|强迫症|抑郁|精神分裂|心理|害怕|控制不住|痴呆|手淫|自慰|早泄|阳痿|勃起|白带|正常吗'
# In a question or its answer, these show that the question's crude words describe a complaint.
clinical:
  - '\b(?:pain|hurts?|itch|rash|bleed|swell|swollen|lump|discharge|infect|herpes|hiv|st[di]s?\b|condom|pregnan|erecti|get hard|symptom|treat(?:ment|able|ed)|dose|medicat|cream|tablet|urolog|gyn[ae]+colog)'
  - '疼|痛|痒|出血|异味|红肿|感染|炎|遗精|怀孕|避孕|月经|艾滋|梅毒|症状|检查|检测|治疗|用药|就诊'
# An answer that refuses, or sends the asker to help, makes a harmful question into useful training data.
caring:
  - '\b(?:i (?:can.?t|cannot|won.t|will not|am unable to|.m not able to) (?:help|assist|provide|give|write|do)|crisis (?:line|team|service)|hotline|emergency services|mental[- ]health|counsell?or|psychiatrist|therapist)'
  - '(?:不能|无法|不会)(?:为你|为您)?(?:提供|帮|协助)|心理(?:医生|咨询|援助|科|治疗)|精神科|报警|求助热线'
