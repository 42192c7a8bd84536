"""The names that people give their columns."""

import re
import unicodedata
from functools import lru_cache

from medcurate.store.text.chinese import HAN_RANGE

# In order of preference, and spelled as `plain` leaves them.
_NAMES = {
    "id": "id uid uuid qid questionid recordid sampleid docid pubid questionqid 编号 編號 序号 序號 题号 題號",
    "question": """instruction instruct instructions 指令 question questions questiontext prompt query ask q stem
        problem patientquestion userquestion userquery usermessage userinput patientquery inquiry enquiry
        问题 問題 提问 提問 问 問 题目 題目 题干 題幹 问句 問句 问题描述 問題描述 问题内容 問題內容 患者问题 患者問題
        患者提问 患者提問 用户问题 咨询 咨询内容 咨询问题 諮詢 试题 input inputs inputtext 输入 輸入 questionbody
        病情描述 user human patient 患者 病人 用户 用戶""",
    "input": "input 输入 輸入",
    "context": "context contexts passage 上下文",
    "answer": """answer output response reply completion answers answertext outputs outputtext responses ans anwer a
        doctoranswer doctorresponse doctorreply assistantresponse referenceanswer correctanswer finalanswer longanswer
        回答 答案 答复 答覆 回复 回覆 答 解答 输出 輸出 医生回答 醫生回答 医生回复 醫生回覆 医生答复 回答内容 回答內容
        回复内容 参考答案 參考答案 标准答案 標準答案 正确答案 正確答案 target targets solution assistant gpt bot doctor
        idealcompletion physician 医生 醫生""",
    "system": "system systemprompt systemmessage 系统提示 系統提示",
    "history": "history chathistory 历史 历史对话 对话历史 歷史對話",
    "messages": """messages conversations conversation dialogue dialog dialogues turns utterances transcript chat
        对话 對話 对话内容 對話內容 对话记录""",
    "text": """text content document fulltext body article contents pagecontent doc passage paragraph abstract
        正文 文本 内容 內容 文章 全文 段落""",
    "options": "options option choices answerchoices answeroptions endings 选项 選項 备选答案",
    "explanation": "explanation exp rationale analysis solution 解析 答案解析 解释 解釋",
    "chosen": "chosen responsechosen chosenresponse chosenanswer preferred accepted",
    "rejected": "rejected responserejected rejectedresponse rejectedanswer rejectedmessages dispreferred nonpreferred",
    "reasoning": """reasoningcontent complexcot reasoning thinking think thought thoughts cot chainofthought
        reasoningtrace thinkingprocess thoughtprocess 思考过程 思考過程 推理过程 推理過程 思维链 思考 推理""",
    "label": "ktotag desirable isgood iscorrect",
    "media": "images image videos video audios audio imagepath imagepaths imageurl imagefile img 图片 圖片",
    "generator": "generator",
}
FIELDS = {field: names.split() for field, names in _NAMES.items()}
"""What `--map` can name, with the columns that are taken for each."""

_KEYS = """answeridx answerindex answerkey answerletter cop correctoption correctindex correctchoice correctanswer
    正确答案 正確答案 正确选项 answer anwer ans answers 答案 参考答案 參考答案 标准答案 標準答案 correct gold key label
    target output"""
KEYS = _KEYS.split()
TITLES = ("title", "questiontitle", "标题", "標題", "问题标题")
# A consultation's title often holds the question, and its body only the background.
BODIES = ("ask", "questiontext", "questionbody", "问题描述", "問題描述", "病情描述", "咨询内容")
DETAILS = (
    *BODIES,
    "questiondetail",
    "questiondetails",
    "questiondescription",
    "questioncontent",
    "body",
    "selftext",
    "details",
)
DESCRIPTIONS = ("description", "case", "casedescription", "病例", "描述")
COMPLAINTS = ("selfreport", "description", "casedescription", "chiefcomplaint", "病情描述", "自述", "主诉", "描述")
"""What the patient wrote before a dialogue."""
SEVERAL = ("questions", "answers", "outputs", "responses", "targets")
QUESTION_IDS = ("questionid", "qid", "queryid", "问题id", "问题编号")
ANSWER_IDS = ("ansid", "answerid", "aid", "replyid", "回答id", "答案id")
KNOWN = frozenset((*(name for names in FIELDS.values() for name in names), *KEYS, *TITLES))

# Within a message.
SPEAKER_KEYS = ("role", "from", "speaker", "sender", "author", "角色", "说话人")
SPEECH_KEYS = ("content", "value", "text", "utterance", "sentence", "message", "parts", "内容")
MASKS = ("weight", "loss", "train", "training", "trainable", "lossweight", "lossscale", "label")
MEDIA = ("images", "image", "imageurl", "videos", "audios")

# Values, in small letters.
ZEROS = frozenset(("0", "0.0"))
BAD_LABELS = ZEROS | {"false", "bad", "undesirable", "rejected", "incorrect", "wrong"}
TRUTH_WORDS = ZEROS | {"false", "true", "no", "yes", "1", "1.0"}
NOTHING = frozenset(("", "none", "null", "nan", "na", "n/a", "[]", "{}", "false", "no", "0", "无"))

_OPTION = re.compile(r"(?:op|opt|option|options|choice|answer|ending|选项|選項)([a-z]|\d\d?)|([a-z])(?:选项|選項)?")


@lru_cache(maxsize=4096)
def plain(column: str) -> str:
    """A column's name without case, spaces and punctuation. "Question (English)" and "问题/question" are known."""
    name = unicodedata.normalize("NFKC", column[:100]).casefold()
    whole = re.sub(r"[\W_]", "", name)
    if whole in KNOWN:
        return whole
    if (parts := re.fullmatch(r"([^(\[/]+)[(\[/].*", name, re.S)) and (first := plain(parts[1])) in KNOWN:
        return first
    if (parts := re.fullmatch(rf"([{HAN_RANGE}]+)([a-z]+)", whole)) and parts[1] in KNOWN and parts[2] in KNOWN:
        return parts[2]
    return whole


def option_columns(columns: dict[str, str]) -> list[str]:
    """Of columns by plain name, those that hold one option each, in order: A, B, … or option1, option2, …"""
    labels = {found[1] or found[2]: column for name, column in columns.items() if (found := _OPTION.fullmatch(name))}
    for sequence in ("abcdefghijklmnopqrstuvwxyz", map(str, range(26)), map(str, range(1, 27))):
        run = []
        for label in sequence:
            if label not in labels:
                break
            run.append(labels[label])
        if len(run) > 1:
            return run
    return []
