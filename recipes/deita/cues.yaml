# Regular expressions of the keyless estimate, matched against lower-case, simplified text.
# English patterns match from the start of a word.

# What a question asks for, and the signs that an answer gives it.
aspects:
  treatment:
    asks:
      en: treat|therap|cure|manage|medication|medicine|drug|remed|relie[fv]|get rid|(what|how) (should|can|do) \w+ do|what to do
      zh: 治|怎么办|什么药|哪些药|推荐药|用药|药物|手术|调理|缓解|处理
    gives:
      en: treat|therap|cure|surg|medication|medicine|drug|dose|mg\b|prescri|relie[fv]|antibiotic|first-line
      zh: 治|药|术|切除|口服|服用|注射|化疗|放疗|疗法|针灸|抗生素|激素|霉素|胶囊|颗粒|[片汤丸剂唑嗪胺苷]|西林|地平|洛尔|普利|沙坦|他汀|头孢|沙星
  tests:
    asks:
      en: diagnosed|diagnose\b|diagnosis of|(what|which) tests?|screen|detect|investigation
      zh: (什么|哪些|何种|哪项|怎么|如何).{0,5}(检查|检测|化验|诊断|确诊)|检查.{0,4}(什么|哪些)|诊断方法
    gives:
      en: test|exam|scan|x-ray|mri\b|ct\b|ultrasound|biops|imaging|diagnos|screen
      zh: 检查|检测|化验|试验|测定|活检|造影|成像|超声|[b彩]超|ct|mri|x线|[胃肠腔管]镜|电图|常规|培养|穿刺
  symptoms:
    asks:
      en: (what|which) (\w+ ){0,3}(symptom|sign)|(symptoms|signs) of|complication|side effect
      zh: (症状|表现|体征|并发症|副作用|危害).{0,4}(什么|哪些)|(什么|哪些).{0,4}(症状|表现|体征|并发症|副作用|危害)
    gives:
      en: symptom|sign|pain|fever|swell|nausea|weak|fatigue|bleed|cough|rash|complication
      zh: 症状|表现|体征|并发|[痛疼肿咳吐晕痒疹]|发热|高热|出血|乏力|恶心|障碍|困难|异常|黄疸|抽搐|衰竭
  cause:
    asks:
      en: what caus|causes? of|why|inherit|genetic|at risk|risk factor
      zh: 原因|病因|为什么|为何|怎么回事|因素|机制|机理|遗传|传播|传染
    gives:
      en: caus|because|due to|result|mutation|gene|inherit|risk|trigger|lead to
      zh: 原因|病因|因为|由于|引[起发来]|导致|所致|因素|有关|遗传|感染|病毒|[杆球真细]菌|传播
  diagnosis:
    asks:
      en: likely diagnosis|what (could|might) (it|this) be|what is wrong|what do i have
      zh: (什么|哪种|何种)(疾)?病(?!因)|诊断(是|为)什么|如何诊断|怎么了|什么情况
    gives:
      en: likely|suggests|consistent with|diagnosis|sounds like|could be|may have
      zh: 可能(患|是|为)|考虑|诊断为|怀疑|提示
  department:
    asks:
      en: (which|what) (\w+ ){0,2}(doctor|specialist|department)|whom? (to|should)
      zh: 科室|(什么|哪个|哪一)科
    gives:
      en: \w+ologist|specialist|surgeon|department|therapist|psychiatrist
      zh: 科
  quantity:
    asks:
      en: how (many|much|common|often|long)|prevalence|incidence|dos(e|age)|normal (range|level|value)
      zh: 多少|多久|多长|多大|几[天次年率]|[病愈亡存发]率|概率|比例|剂量|用量|正常值
    gives:
      en: \d|percent|rare|prevalence|incidence
      zh: \d|[一两二三四五六七八九十半](个?[天周月年次]|小时)|百分之
  diet:
    asks:
      en: eat|diet|food|drink
      zh: 饮食|食物|忌口|食疗|[能可][以]?[吃喝]
    gives:
      en: eat|diet|food|drink|meal
      zh: 饮食|食[物用]|[吃喝忌]
  prevention:
    asks:
      en: prevent|avoid
      zh: 预防|避免|注意(什么|哪些|事项)
    gives:
      en: prevent|avoid|vaccin|reduce|lower
      zh: 预防|避免|防止|疫苗|注意|锻炼
  outlook:
    asks:
      en: outlook|prognosis|life expectancy|surviv
      zh: 预后|能活|寿命|治好|治愈|自愈
    gives:
      en: outlook|prognosis|surviv|recover|fatal|improve|death|life
      zh: 预后|生存|寿命|治好|治愈|自愈|恢复|控制|复发

# What makes a question a case to work through. Each kind counts once.
case:
  a patient:
    en: \d+[- ]?(year|yr|month|week|day)s?[- ]old|\d+ ?y/?o\b|aged? \d|(i am|i'm) \d|pregnan|gestation|newborn|(man|woman|boy|girl|male|female|patient|child|infant) (with|who|has|had|is|was|presents|comes)
    zh: '[\d一二两三四五六七八九十]\s?(岁|个月大|月龄)|[男女]性?[,:]|患儿|[男女][婴孩童]|[初经]产妇|孕\d|妊娠\d|怀孕|新生儿|(一[位名]).{0,5}(患者|病人|[男女]性)'
  a time course:
    en: (\d+|an?|one|two|three|four|five|six|several|few|past|last)[- ](minute|hour|day|week|month|year)s?\b(?![- ]old)|since|yesterday|sudden|worsen|progressive|recurrent
    zh: '[\d一二两三四五六七八九十半几数多]\s?[个余多]?(分钟|小时|天|日|周|星期|月|年)|[昨前]天|突[然发]|加重|反复|进行性'
  complaints:
    en: present(s|ed|ing)|complain|brought|comes to|admitted|reports|denies|i (have|had|feel|felt|am having)|(i've|has|have) (had|been)|suffer
    zh: 主诉|入院|急诊|来诊|就诊|伴有?|出现|感[到觉]|自觉|不适|不舒服|[头腹胸胃腰]痛|发热|咳嗽|呕吐
  findings:
    en: examination|exam shows|on exam|vital signs|(shows?|showed|reveal(s|ed)?)\b|auscultation|palpation|tenderness|laboratory|(was|were) (found|normal|positive|negative)
    zh: 查体|体检|体格检查|检查(示|发现|显示|结果|见|出|:)|[提显]示|可[见闻触]|压痛|[阳阴]性|\([+-]\)|[舌苔脉][红淡白黄细弦滑沉]
  measurements:
    en: \d\s?(mm ?hg|mg|mcg|g/|mmol|meq|ml|kg|cm|°|%|/min|bpm|/mm|u/l|iu)|\d{2,3}/\d{2,3}
    zh: \d\s?(度|毫克|毫升|公斤|厘米|次/|×10|\*10)
  a history:
    en: history of|medical history|(is|am|was|been) (on|taking|treated|diagnosed)|takes|medications include|underwent|smok(es|ed|er)|allergic to|despite
    zh: 病史|既往|曾[经因患]|术后|服用|[吃用]了|过敏史|吸烟|确诊|无效|不见好

# What asks for reasoning and not for recall.
reasoning:
  a judgement:
    en: most (likely|appropriate|probable)|best (next|initial|explain|describ)|next (best )?step|should|safe|contraindicat|adjust
    zh: 最可能|最[合适恰佳]|首[选先]|下一步|应[该当]?(如何|怎|采取|考虑|诊断)|禁忌|调整|能否
  an explanation:
    en: why|mechanism|explain|pathophysiolog|how does|interpret|underlying
    zh: 为什么|为何|机[制理]|解释|原理|分析|依据
  a comparison:
    en: differen(ce|tial|tiate)|compar|versus|vs\b|distinguish|interact|rather than|trade-?off
    zh: 区[别分]|鉴别|相比|对比|比较.{1,20}[和与]|相互作用|同时[服使]用|利弊|优缺点

# Marks a sentence as a greeting, a wish or a disclaimer, unless it has several terms of its own.
pleasantry:
  en: thank|(i|we) (\w+ )?hope|hope (this|that|you|it|i)|wish(ing)? you|best wishes|good luck|get well|take care\W*$|feel free|let (me|us) know|(great|good) question|sorry|regards|as an ai|not a substitute
  zh: 祝|[感谢]谢|希望.{0,12}(帮|康复|满意)|早日康复|很高兴|欢迎|仅供参考|人工智能

# Marks a sentence that only points to where the answer is.
referral:
  en: (these|following|other) (\w+ )?(resources|links|websites|pages)|click (on|here)|(visit|see|check|go to) (our|the|this) (\w+ ){0,4}(website|web site|link|page)|watch (the|this) (\w+ )?video|(more|further) information.{0,80}(visit|see|contact|available|found)
  zh: 点击|(详见|参见|查阅|访问|浏览|登录).{0,15}(网站|官网|链接|网页|视频)|(以下|下列|这些)(链接|网站|资源)
