# Model-written parts of invented identifiers. Given names suit either sex, since a placeholder does not tell.
given: >
  Alex Avery Bailey Blair Cameron Casey Charlie Dakota Devon Drew Elliot Emerson Finley Frankie Harper Hayden Jamie Jesse Jordan
  Jules Kendall Kim Kiran Lee Leslie Logan Morgan Noor Parker Pat Quinn Reese Riley Robin Rowan Sam Sasha Shannon Skyler Sydney
  Taylor Terry Toni Val
surnames: >
  Abbott Acosta Adeyemi Bennett Brooks Calloway Castillo Chen Dawson Delgado Ellison Farrow Foster Garrett Gupta Haddad Hayes
  Holloway Ibarra Jensen Kaplan Keller Kowalski Lambert Larsen Maddox Mehta Mendez Nakamura Navarro Nguyen Novak Okoro Osborne
  Pereira Prescott Ramos Rahman Sandoval Sato Sutton Thornton Tran Underwood Vargas Walsh Whitaker Yates
places: >
  Alderbrook Ashgrove Birchmont Brightwater Cedarholm Clearhaven Eastmere Elmstead Fernvale Foxhollow Glenmoor Harrowfield
  Larkspur Lindenvale Maplecrest Northmere Oakhollow Pinehaven Ravenmoor Redfern Silverbrook Stonemere Westhaven Willowmere
hospital_kinds: >
  Hospital General_Hospital Medical_Center Community_Hospital Clinic
streets: >
  Street Road Avenue Lane Drive
chinese_surnames: >
  王 李 张 刘 陈 杨 赵 吴 徐 孙 朱 胡 郭 林 罗 郑 梁 宋 唐 韩 冯 邓 曹 彭 肖 董 袁 潘 蒋 蔡 杜 苏 魏 吕 丁 沈 姚 卢 姜 崔
chinese_given: >
  晨 宁 文 华 嘉 宇 安 晓 思 雨 子 涵 清 云 乐 然 明 瑞 欣 远 越 星 亦 凡 一 舒 言 景 希 如
chinese_places: >
  青澜 云汀 临芷 望榆 安澄 江芜 岚溪 沐川 栖桐 澜江 槐川 锦汀 鹭州 榕溪 苍澜 宁芷 霁川 桐泽
chinese_hospital_kinds: >
  市人民医院 市中心医院 市第一医院 市第二人民医院 县人民医院 市中医院
chinese_streets: >
  梧桐路 春晖路 望江街 文苑路 朝霞街 清溪路 锦绣路 松涛路
