# Model-written. docs/rules.md describes the format.
description: Diseases of the heart and blood pressure, with their tests and treatment
long_question_words: 60
terms:
  # Diseases
  - cardiolog*, heart disease, heart attack, heart failure, cardiac failure, heart block, heart valve, heart murmur, heart defect
  - coronary, myocardial, angina, STEMI, NSTEMI, HFrEF, HFpEF, CHF, cardiomyopathy, myocarditis, pericarditis, endocarditis
  - pericardial effusion, cardiac tamponade, cardiac arrest, sudden cardiac death, cardiogenic, cor pulmonale, takotsubo
  - arrhythmia, atrial fibrillation, AFib, atrial flutter, ventricular tachycardia, ventricular fibrillation, SVT, torsades
  - supraventricular, bundle branch block, atrioventricular block, AV block, sick sinus, long QT, Brugada, Wolff-Parkinson-White
  - premature ventricular, aortic stenosis, aortic regurgitation, aortic valve, aortic dissection, mitral, tricuspid
  - septal defect, patent ductus, tetralogy of Fallot, coarctation, hypertension, high blood pressure, anti-hypertensive
  - 心内科, 心血管, 心脏病, 冠心病, 冠状动脉, 冠脉, 心绞痛, 心肌梗死, 心肌梗塞, 心梗, 心肌缺血, 心力衰竭, 心衰, 心功能不全
  - 心肌病, 心肌炎, 心包炎, 心内膜炎, 心包积液, 心脏压塞, 心脏骤停, 心源性, 肺心病, 风心病, 先心病, 心律失常, 心律不齐, 房颤
  - 心房颤动, 房扑, 心房扑动, 室颤, 心室颤动, 室速, 室上速, 早搏, 期前收缩, 传导阻滞, 病态窦房结, 预激综合征, 二尖瓣, 三尖瓣
  - 主动脉瓣, 瓣膜病, 主动脉夹层, 房间隔缺损, 室间隔缺损, 动脉导管未闭, 法洛四联症, 高血压, 血压高, 降压药
  # Tests and treatment
  - echocardiogra*, electrocardiogra*, Holter, ejection fraction, cardiac catheterization, cardiac rehabilitation, troponin
  - pacemaker, defibrillator, cardioversion, catheter ablation, CABG, TAVR, TAVI, PCI, amiodarone, digoxin, sacubitril
  - ivabradine, flecainide, sotalol, ticagrelor, nitroglycerin, isosorbide, anti-arrhythmic
  - 超声心动图, 心脏彩超, 动态心电图, 射血分数, 肌钙蛋白, 起搏器, 除颤, 电复律, 心脏支架, 心脏搭桥, 胺碘酮, 地高辛, 洋地黄
  - 沙库巴曲, 普罗帕酮, 替格瑞洛, 硝酸甘油, 异山梨酯
related:
  - heart, cardiac, cardiovascular, chest pain, palpitation, syncope, tachycardia, bradycardia, murmur, blood pressure, ECG, EKG, BNP
  - atherosclerosis, cholesterol, stent, angioplasty, statin, atorvastatin, aspirin, clopidogrel, warfarin, apixaban, rivaroxaban
  - beta-blocker, metoprolol, bisoprolol, ACE inhibitor, lisinopril, losartan, amlodipine, nifedipine, diltiazem, furosemide
  - 心脏, 心肌, 心电图, 心率, 心悸, 心慌, 胸痛, 胸闷, 晕厥, 心动过速, 心动过缓, 血压, 动脉粥样硬化, 血脂, 支架, 射频消融, 他汀
  - 阿司匹林, 氯吡格雷, 华法林, 利伐沙班, 美托洛尔, 倍他乐克, 比索洛尔, 硝苯地平, 氨氯地平, 普利, 沙坦, 呋塞米, 螺内酯
ignore:
  - portal hypertension, intracranial hypertension, ocular hypertension, Ludwig's angina, Vincent's angina, gastric pacemaker
  - 担心脏, 小心血管, 恶心梗
