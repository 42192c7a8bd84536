# Names that a blind ranking hides, with any version that follows them.
# These mean nothing else, in any case of letters.
always: [
  ChatGPT, OpenAI, Anthropic, DeepMind, DeepSeek, ChatGLM, Zhipu, Qwen, Tongyi, Baichuan, InternLM, Mixtral, MiniMax,
  HuatuoGPT, AquilaChat, Aquila-Med, Med-PaLM, MedGemma, Meditron, BioMistral, ChatDoctor, DoctorGLM, Doubao, Hunyuan,
  Mistral AI, Moonshot AI, Meta AI, Google AI, 01.AI, xAI, BAAI, ERNIE Bot,
  通义千问, 文心一言, 智谱清言, 智谱AI, 智谱, 深度求索, 月之暗面, 百川智能, 零一万物, 讯飞星火, 腾讯混元, 书生·浦语, 书生浦语,
  华佗GPT, 智源研究院, 阿里云,
]
# These are also people, animals, firms or words, and are hidden only where the writer speaks of itself.
of_itself: [
  GPT, GLM, Claude, Gemini, Gemma, Bard, PaLM, Llama, LLaMA, Mistral, Copilot, Grok, Kimi, Yi, Phi, Falcon, Vicuna, Alpaca,
  Aquila, Hypnos, ERNIE, Ernie, Google, Meta, Microsoft, Amazon, Alibaba Cloud, Alibaba, Baidu, Tencent, ByteDance, Cohere,
  Moonshot, NVIDIA, 通义, 千问, 文心, 豆包, 混元, 星火, 百川, 元宝, 百度, 阿里巴巴, 腾讯, 字节跳动, 科大讯飞, 商汤, 谷歌, 微软,
  清华大学,
]
