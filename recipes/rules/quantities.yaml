# Limits for the `values` pass. They are model-written, and far wider than any reference range.
# `names` is a pattern, and `reach` the most bytes from it to the value.
# Each unit is a pattern with [lowest possible, highest possible, lowest aim, highest aim];
# the last two hold where the text calls the value a target, or normal.
aims: '目标|控制在|控制到|维持在|保持在|正常|标准|理想|参考|\b(?:target|goal|aim|normal|ideal|keep|maintain|should be|reference)'
quantities:
  glucose:
    names: '血糖|\b(?:(?:blood|plasma|serum|fasting) (?:glucose|sugars?)|glucose)'
    units: {'mmol|毫摩': [0.1, 150, 2, 17], 'mg/dl|毫克/分升': [2, 2700, 35, 300]}
  fasting_glucose:
    names: '空腹(?:血浆|静脉)?(?:血糖|葡萄糖)|\bfasting (?:blood |plasma )?(?:glucose|sugars?)'
    units: {'mmol|毫摩': [0.1, 50, 2, 12], 'mg/dl|毫克/分升': [2, 900, 35, 220]}
  temperature:
    names: '体温|发烧|发热|高烧|低烧|烧到|腋温|肛温|\b(?:(?:body|oral|rectal|axillary|core|his|her|my|your|s|(?<!at )a) temp(?:erature)?|fever)|^ ?temp(?:erature)?'
    reach: 24
    units: {'℃|° ?c\b|摄氏度|degrees? c(?:elsius)?\b': [0, 47], '℉|° ?f\b|degrees? f(?:ahrenheit)?\b': [0, 116], '度|°|degrees?': [0, 116]}
  blood_pressure:
    names: '血压|收缩压|舒张压|高压|低压|\b(?:blood pressure|bp|systolic|diastolic)\b'
    units: {'mm ?hg|毫米汞柱': [0, 370, 0, 230]}
  heart_rate:
    names: '心率|脉搏|心跳|\b(?:heart rate|pulse)\b'
    units: {'次/分|次每分|bpm|beats|/min': [0, 600, 0, 220]}
  breathing_rate:
    names: '呼吸频率|呼吸|\brespirat(?:ory rate|ions)\b'
    units: {'次/分|次每分|breaths|/min': [0, 150, 0, 80]}
  oxygen_saturation:
    names: '血氧饱和度|血氧|\b(?:oxygen saturation|spo2|o2 sat)'
    units: {'%': [0, 100]}
  hba1c:
    names: '糖化血红蛋白|\b(?:hba1c|a1c)\b'
    units: {'%': [0, 30, 0, 12]}
  haemoglobin:
    names: '血红蛋白|血色素|\bha?emoglobin\b'
    units: {'g/l|克/升': [0, 300], 'g/dl': [0, 30]}
  potassium:
    names: '血钾|血清钾|\b(?:serum|blood|plasma) potassium|\bpotassium level'
    units: {'mmol/l|meq/l|毫摩': [0, 15, 0, 7]}
  sodium:
    names: '血钠|血清钠|\b(?:serum|blood|plasma) sodium|\bsodium level'
    units: {'mmol/l|meq/l|毫摩': [0, 260, 0, 165]}
  calcium:
    names: '血钙|血清钙|\b(?:serum|blood|plasma) calcium|\bcalcium level'
    units: {'mmol/l|毫摩': [0, 8], 'mg/dl': [0, 32]}
  cholesterol:
    names: '胆固醇|低密度脂蛋白|\b(?:cholesterol|ldl)\b'
    units: {'mmol/l|毫摩': [0, 80, 0, 10], 'mg/dl': [0, 3000, 0, 400]}
