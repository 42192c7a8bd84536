# Model-written. docs/rules.md describes the format.
description: Anesthesia, airway management, perioperative care and acute pain
long_question_words: 60
terms:
  # The field
  - anesthe*, preanesthe*, postanesthe*, neuroanesthe*, perianesthe*, PACU, TIVA, PONV, ASA physical status, ASA class
  - ASA classification, ASA grade, procedural sedation, conscious sedation, moderate sedation, deep sedation, twilight sedation
  - premedication, preoperative fasting, fasting before surgery, preoperative assessment, preoperative evaluation, perioperative
  - 麻醉, 全麻, 局麻, 腰麻, 半麻, 脊麻, 骶麻, 硬麻, 麻药, 局麻药, 全麻药, 全身麻醉, 局部麻醉, 椎管内麻醉, 静脉麻醉, 吸入麻醉
  - 麻醉科, 麻醉师, 麻醉医生, 麻醉医师, 麻醉药, 麻醉诱导, 麻醉深度, 麻醉恢复室, 苏醒室, 围术期, 围手术期, 术前禁食, 术前禁饮
  - 术前访视, 术前评估, ASA分级, 清醒镇静, 无痛胃镜, 无痛肠镜, 无痛胃肠镜, 无痛分娩, 分娩镇痛, 靶控输注, 控制性降压
  # Drugs
  - propofol, etomidate, thiopental, thiopentone, methohexital, remimazolam, ciprofol, dexmedetomidine, ketamine, esketamine
  - sevoflurane, desflurane, isoflurane, enflurane, halothane, methoxyflurane, nitrous oxide, laughing gas, volatile agent
  - remifentanil, sufentanil, alfentanil, succinylcholine, suxamethonium, rocuronium, vecuronium, pancuronium, atracurium
  - cisatracurium, mivacurium, tubocurarine, sugammadex, neuromuscular block*, depolarizing block, non-depolarizing
  - bupivacaine, levobupivacaine, ropivacaine, mepivacaine, prilocaine, chloroprocaine, tetracaine, articaine, EMLA
  - 丙泊酚, 异丙酚, 环泊酚, 依托咪酯, 硫喷妥钠, 瑞马唑仑, 右美托咪定, 氯胺酮, 七氟烷, 七氟醚, 地氟烷, 地氟醚, 异氟烷, 异氟醚
  - 恩氟烷, 安氟醚, 氟烷, 氧化亚氮, 笑气, 瑞芬太尼, 舒芬太尼, 阿芬太尼, 琥珀胆碱, 琥珀酰胆碱, 罗库溴铵, 维库溴铵, 泮库溴铵
  - 阿曲库铵, 米库氯铵, 筒箭毒碱, 舒更葡糖, 肌松药, 肌松剂, 肌松监测, 肌松残余, 残余肌松, 神经肌肉阻滞, 布比卡因, 罗哌卡因, 丁卡因
  # Airway and equipment
  - difficult airway, airway management, difficult intubation, tracheal intubation, endotracheal intubation, awake intubation
  - fiberoptic intubation, fibreoptic intubation, rapid sequence, laryngeal mask, LMA, supraglottic airway, videolaryngoscop*
  - video laryngoscop*, Mallampati, Cormack, thyromental, cricoid pressure, Sellick, pre-oxygenat*, extubat*, double-lumen tube
  - one-lung ventilation, Mapleson, soda lime, circle system, capnogra*, bispectral index, train-of-four
  - minimum alveolar concentration, target-controlled infusion, blood-gas partition, second gas effect, diffusion hypoxia
  - 困难气道, 气道管理, 气管插管, 气管内插管, 清醒插管, 快速顺序诱导, 喉罩, 可视喉镜, 甲颏距离, 预给氧, 预充氧, 双腔支气管, 单肺通气
  - 钠石灰, 呼气末二氧化碳, 脑电双频指数, 四个成串刺激, 最低肺泡有效浓度, 血气分配系数
  # Regional techniques and acute pain
  - epidural, neuraxial, spinal block, caudal block, saddle block, subarachnoid block, nerve block, plexus block, regional block
  - interscalene, supraclavicular block, axillary block, TAP block, plane block, paravertebral block, Bier block, Bier's block
  - adductor canal block, Tuohy, patient-controlled analgesia, multimodal analgesia, postoperative analgesia, labor analgesia
  - labour analgesia, postoperative pain, blood patch
  - 硬膜外, 硬脊膜外, 腰硬联合, 蛛网膜下腔阻滞, 骶管阻滞, 神经阻滞, 臂丛阻滞, 颈丛阻滞, 平面阻滞, 椎旁阻滞, 镇痛泵, 止痛泵
  - 自控镇痛, 多模式镇痛, 术后镇痛, 超前镇痛
  # Complications
  - malignant hyperthermia, laryngospasm, post-dural puncture, spinal headache, total spinal, high spinal, intraoperative awareness
  - emergence delirium, emergence agitation, postoperative nausea, postoperative delirium, postoperative cognitive, delayed emergence
  - postoperative shivering, intraoperative hypotension, pseudocholinesterase, dibucaine number, Mendelson, Aldrete, Apfel
  - 恶性高热, 术中知晓, 苏醒延迟, 苏醒期, 术后恶心呕吐, 术后谵妄, 术后认知功能, 术后寒战, 术中低体温, 术中低血压, 反流误吸, 硬膜穿破
related:
  - midazolam, fentanyl, morphine, opioid, naloxone, flumazenil, neostigmine, glycopyrrolate, dantrolene, lidocaine, lignocaine
  - procaine, ephedrine, phenylephrine, ondansetron, lipid emulsion, muscle relaxant, sedation, analgesia, intubat*, laryngoscop*
  - endotracheal, airway, ventilator, mechanical ventilation, end-tidal, pulse oximet*, arterial line, central venous, intrathecal
  - pre-operative*, intra-operative*, post-operative*, before surgery, after surgery, operating room, recovery room, induction agent
  - MAC, BIS, PCA, TOF, NPO, ASA, ERAS
  - 咪达唑仑, 咪唑安定, 芬太尼, 吗啡, 阿片, 纳洛酮, 氟马西尼, 新斯的明, 丹曲林, 利多卡因, 普鲁卡因, 麻黄碱, 去氧肾上腺素, 脂肪乳
  - 镇静, 镇痛, 插管, 拔管, 喉镜, 喉痉挛, 气道, 呼吸机, 机械通气, 中心静脉, 术前, 术中, 术后, 手术室, 禁食, 误吸, 苏醒, 无痛人流
ignore:
  # Anesthesia as a symptom, and the epidural space as a site of disease
  - saddle anesthesia, corneal anesthesia, anesthesia dolorosa, stocking anesthesia, glove anesthesia, anesthetic patch
  - epidural hematoma, epidural hemorrhage, epidural abscess, 硬膜外血肿, 硬脑膜外血肿, 硬膜外出血, 硬膜外脓肿
  # Narcotics in law, and words that run together
  - 麻醉药品, 麻醉品, 天麻药, 荨麻药, 升麻药, 胡麻药, 芝麻药, 大麻药, 腰麻木, 全麻木, 全麻痹, 安全麻
other_senses:
  # Consultation sites that reword text by machine write 麻醉 for 注射 (to inject), and patients for 麻木 (numb).
  麻醉: [疫苗, 球蛋白, 免疫蛋白, 白蛋白, 胰岛素, 干扰素, 针剂, 抗病毒, 接种, 传染, 麻木]
  epidural: [tumor, tumour, metastasis, metastases, skull, steroid injection]
  硬膜外: [颅骨, 肿瘤]
  ketamine: [depression, recreational, abuse]
  氯胺酮: [抑郁, 毒品, 吸毒]
  气管插管: [心肺复苏, 抢救, 急救]
