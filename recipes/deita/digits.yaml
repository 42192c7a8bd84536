# Prompts for scorers that are read by their next token, a digit from 1 to 6.
# The ## markers are the fields that the released Deita scorers were trained on.
complexity: "Rate how complex this query is, from 1 to 6.\n##Query: {question}\n##Complexity: "
quality: "Rate how well the response answers the question, from 1 to 6.\n#Question#:\n{question}\n#Response#:\n{answer}\n##Quality: "
