# Model-written, as a reply to the prompt of `terms draft`, without sight of any record.
description: endocrinology
long_question_words: 60
terms:
- endocrin*, diabetes, diabetic, prediabetes, blood sugar, blood glucose, hyperglycemia
- hypoglycemia, HbA1c, A1C, ketoacidosis, glucose tolerance, insulin, insulinoma
- hyperinsulin*, metformin, glipizide, glimepiride, glyburide, gliclazide, sitagliptin
- Januvia, pioglitazone, empagliflozin, liraglutide, semaglutide, Lantus, metabolic syndrome
- thyroid*, hypothyroid*, hyperthyroid*, thyrotoxic*, goiter, Graves disease, Graves' disease
- Hashimoto*, TSH, thyroxine, levothyroxine, Synthroid, methimazole, propylthiouracil
- parathyroid, hyperparathyroid*, hypoparathyroid*, pseudohypoparathyroid*, hypercalcemia, hypocalcemia, osteoporosis
- osteomalacia, rickets, alendronate, pituitary, hypopituitar*, acromegaly, prolactin*
- hyperprolactin*, growth hormone, adrenal, adrenocortical, Cushing*, Addison*, cortisol
- aldosteron*, hyperaldosteron*, pheochromocytoma, hypogonad*, Kallmann, precocious puberty, delayed puberty
- polycystic ovar*, PCOS, gynecomastia, 内分泌科, 内分泌疾病, 糖尿病, 血糖
- 糖化血红蛋白, 糖耐量, 尿糖, 酮症酸中毒, 胰岛素, 胰岛, 降糖
- 二甲双胍, 格列, 阿卡波糖, 拜糖平, 消渴丸, 利拉鲁肽, 西格列汀
- 代谢综合征, 甲状腺, 甲亢, 甲减, 甲低, 甲功, 桥本
- 大脖子病, 优甲乐, 甲巯咪唑, 他巴唑, 赛治, 丙硫氧嘧啶, 碘131
- 甲状旁腺, 甲旁亢, 甲旁减, 高钙血症, 低钙血症, 骨质疏松, 骨软化
- 佝偻病, 垂体, 肢端肥大, 巨人症, 泌乳素, 催乳素, 生长激素
- 矮小症, 侏儒症, 尿崩症, 席汉, 肾上腺, 库欣, 皮质醇
- 醛固酮, 嗜铬细胞瘤, 艾迪生, 性腺功能减退, 性早熟, 多囊卵巢, 肥胖症
related:
- hormone, glucose, obesity, weight gain, thirst, polyuria, pancreas
- testosterone, estrogen, calcium, vitamin D, bone density, iodine, cholesterol
- short stature, hirsutism, metabolism, 内分泌, 激素, 肥胖, 多饮
- 多尿, 口渴, 消瘦, 怕热, 多汗, 突眼, 血脂
- 尿酸, 痛风, 代谢, 骨密度, 雌激素, 睾酮
ignore:
- thyroid cartilage, insulin-like, 肾上腺素, 肾上腺皮质激素, 肾上腺糖皮质激素, 垂体后叶素, 格列卫
- 螺内酯醛固酮
