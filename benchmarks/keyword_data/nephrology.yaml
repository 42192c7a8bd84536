# Model-written, as a reply to the prompt of `terms draft`, without sight of any record.
description: nephrology
long_question_words: 60
terms:
- nephrolog*, kidney, renal, CKD, ESRD, AKI, uremia
- uremic, azotemia, nephritis, nephritic, nephrotic, nephropathy, nephrosis
- nephron, nephronophthisis, nephrocalcinosis, nephrolithiasis, nephrogenic, nephrotoxic*, glomerul*
- pyelonephritis, hydronephrosis, proteinuria, albuminuria, microalbumin*, hematuria, protein in urine
- blood in urine, foamy urine, creatinine, GFR, eGFR, dialysis, hemodialysis
- hemofiltration, Alport, Goodpasture, Bartter, Gitelman, Liddle, Fanconi syndrome
- minimal change disease, FSGS, tubular necrosis, tubulointerstitial, cystinuria, hyperoxaluria, hyperkalemia
- hyponatremia, sevelamer, phosphate binder, cinacalcet, tolvaptan, 肾内科, 肾病
- 肾脏, 肾炎, 肾衰, 肾功能不全, 肾功能衰竭, 肾功能损害, 肾损伤
- 肾损害, 尿毒症, 氮质血症, 肾小球, 肾小管, 肾间质, 肾盂肾炎
- 肾积水, 肾结石, 肾囊肿, 多囊肾, 肾萎缩, 肾动脉, 肾静脉
- 肾性, 紫癜肾, 狼疮肾, 肾穿刺, 肾活检, 肾移植, 换肾
- 蛋白尿, 尿蛋白, 血尿, 尿潜血, 尿隐血, 泡沫尿, 管型尿
- 肌酐, 尿素氮, 透析, 血透, 腹透, 血液滤过, 动静脉内瘘
- 高钾血症, 低钠血症, 开同, 尿毒清, 黄葵胶囊
related:
- urine, urinalysis, edema, swelling, oliguria, blood pressure, potassium
- sodium, electrolyte, acidosis, urea, diuretic, furosemide, erythropoietin
- transplant, urinary tract, 肾功能, 水肿, 浮肿, 少尿, 无尿
- 夜尿, 尿常规, 高血压, 电解质, 酸中毒, 利尿, 呋塞米
- 尿路感染, 腰痛, 尿酸
ignore:
- kidney bean, 血尿酸, 血尿常规, 血尿淀粉酶, 离开同, 分开同
