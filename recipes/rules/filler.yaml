# Replies that answer nothing, for the `clean` pass: regular expressions, in any case and either Chinese script.
# A record is dropped when its answers hold nothing else.
filler:
  - '\b(?:ok(?:ay)?|thanks?(?: you)?(?: (?:very|so) much)?(?: for (?:asking|your question))?|thx|you(?:.re| are) welcome|hi|hello|hey|dear|bye|goodbye|good luck|sorry|please|doctor|lol|(?:ha)+|h+m+|u+[mh]+|oh|well|got it|i see|me too|same|whatever)\b'
  - '\b(?:idk|dunno|(?:i )?(?:do not|don.t) know|no idea|no comment|no answer|n/a|null|nan|undefined|todo|tbd|test(?:ing)?|asdf\w*|x{2,}|a{4,}|deleted|removed|lorem ipsum)\b'
  - '\b(?:(?:see|as|same as) (?:above|below)|(?:read|learn|see) more|click here|topics|frequently asked \w+|faqs?|loading|(?:404 )?(?:page )?not found|1{5,})\b'
  - '好的|好吧|嗯|哦|噢|啊|哈|呵|呀|额|谢谢(?:你|您)?|感谢|多谢|不客气|(?:你|您)好|再见|收到|知道了|明白了?|抱歉|祝(?:你|您)?(?:早日康复|健康|好运)|医生'
  - '我?也?不(?:知道|清楚|懂)|同上|同问|如上|如题|见上|路过|沙发|顶|测试|暂无(?:回答|答案|内容|数据)?|待补充|已删除|略|查看更多|点击查看|加载中'
# These answer only a question that can be answered with yes or no.
yes_or_no:
  - '\b(?:yes|yeah|yep|(?-i:[Nn]o)|nope|sure|maybe|perhaps)\b'
  - '是的?|不是|对的?|可以的?|好|行'
open_question:
  - '^\W*(?:(?:what|how) (?:is|are|was|do|does|did|can|could|should|to|much|many|long|often|causes)|why|which|when|where|who|explain|describe)\b[^.?]*[.?]?\s*$'
  - '^[^。？?吗否]*(?:什么|怎么|怎样|如何|为何|哪|多少|多久)[^。？?吗否]*[。？?]?\s*$'
