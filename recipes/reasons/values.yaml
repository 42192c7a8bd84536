codes:
  impossible_value:
    en: "{quantity} is given as {value}, which is not possible. A decimal point may be missing"
    zh: "{quantity}写作 {value}，这个数值不可能出现，可能漏了小数点"
  impossible_target:
    en: "{quantity} of {value} is called normal or a target. A decimal point may be missing"
    zh: "把{quantity} {value} 说成正常值或目标值，可能漏了小数点"
  unusual_dose:
    en: "The dose {dose} is far from the {usual} that other records give this drug"
    zh: "剂量 {dose} 与其他记录中该药的常见剂量 {usual} 相差悬殊"
terms:
  glucose: {en: Blood glucose, zh: 血糖}
  fasting_glucose: {en: Fasting glucose, zh: 空腹血糖}
  temperature: {en: Body temperature, zh: 体温}
  blood_pressure: {en: Blood pressure, zh: 血压}
  heart_rate: {en: Heart rate, zh: 心率}
  breathing_rate: {en: Breathing rate, zh: 呼吸频率}
  oxygen_saturation: {en: Oxygen saturation, zh: 血氧饱和度}
  hba1c: {en: HbA1c, zh: 糖化血红蛋白}
  haemoglobin: {en: Haemoglobin, zh: 血红蛋白}
  potassium: {en: Serum potassium, zh: 血钾}
  sodium: {en: Serum sodium, zh: 血钠}
  calcium: {en: Serum calcium, zh: 血钙}
  cholesterol: {en: Cholesterol, zh: 胆固醇}
sentences:
  plausible: {en: no impossible value found, zh: 未发现不可能出现的数值}
