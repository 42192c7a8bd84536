# The review forms in English. zh.yaml has the same keys. Guidelines are Markdown; all else is plain text.
roles:
  system: Instruction
  user: Question
  assistant: Answer
  text: Text
  key: Key
  explanation: Explanation
  masked: Answer, not to be learned
  reasoning: Reasoning
  chosen: Answer
  rejected: Answer labelled bad
  option: Option {letter}
speakers:
  user: User
  assistant: Doctor
  chosen: Doctor
  masked: Doctor, not to be learned
empty: (empty)
separator: ", "
sections:
  difference: What differs
  passages: What the references say
  notice: Please note
  why: Why this is here
  topic: The subject
  opinions: What the reviewers said
  record: Record
  question: What was asked
  first: First record
  second: Second record
  answer: Answer {letter}
  found: What was hidden
  original: As it was written
  redacted: As it would be used
reviewer: "Reviewer {number}"
typed:
  corrected_question: "Question: "
  corrected_text: "Answer: "
  turn: "Turn {number}: "
  comment: "Comment: "
  names: "Still visible: "
differ_in: They differ in {kind}.
more_differences: and {n} more, marked below
lacks_them: (lacks these words)
notices:
  returned: "This answer by {reviewer} could not be used. {problem} Please answer again."
  ruled: An adjudicator has ruled on this record. Only an adjudicator can change that, so another answer here has no effect.
refusals:
  unanswered: "“{title}” has no answer."
  not_an_option: "“{title}” takes one of: {options}."
  unranked: "“{title}” needs a place for each of {options}."
  ranks: "Give each letter once, from best to worst, as in “B, A=C”."
  no_edit: Correct was chosen, but no text was edited. Edit the turn that is wrong, or choose Reject.
  only_a_comment: A comment does not change the record. Make the fix in the text's own box, or choose Reject.
  emptied: A turn was left empty, and a turn cannot be deleted. Put its text back, or choose Reject.
  spare_box: Text was typed in a box that belongs to no turn of this record.
  which_turn: It is not clear which turn the text should replace. Edit that turn where it stands.
  key: "The key must name options of this question, by their letters: {letters}."
  name_not_found: What was typed as still visible is not in the record. Copy it exactly, one name to a line.
  names_but_not_missed: Something was typed as still visible. Choose “One is still visible”, or clear that box.
  formula: "“{title}” holds a formula. Start the text with an apostrophe."
  read_only: "“{title}” was edited, but is only for reading. Undo that, and make the change in the yellow cell."
  two_answers: "“{title}” has different answers in the rows of one record."
  unknown_item: This workspace has no such item.
topics:
  anesthesia: Anesthesia and perioperative care
  cardiology: Cardiology

# For an item that has no worded reason: by its finding's code, else by its pass.
why:
  objection: A colleague found fault with an earlier wording of this record. Is the fault still there?
  harm_flag: A model that read this answer thinks it could do harm.
  judges_disagree: The models that read this answer disagree about it.
  no_independent_judge: No model but its own author was there to check this answer.
  conflict: These two look alike, but they may say different things.
  clean: The text may be damaged, or hold advertising.
  safety: The wording may be abusive or harmful.
  privacy: Personal details were found and hidden.
  keyword: It mentions the subject, but perhaps only in passing.
  domain: The software could not tell which specialty this belongs to.
  dedup: It looks like another record.
  other: The automatic check could not decide.

common_guidelines: |
  Tags such as [NAME_1] stand for personal details that were hidden. They are not faults. Dates may have been moved.

  **Submit** sends your answer. If a record is outside your field, press **Discard**: it stays open for a colleague.
  Drafts and discards never count as answers. You can change an answer later, under **Submitted**.
adjudication_guidelines: |
  **The reviewers did not agree about these records. Your answer is final.**

forms:
  quality:
    title: Answer quality
    guidelines: |
      A model will learn to answer as these records do. Would you put your name to this answer?

      - **Accept** it if it is correct, safe and to the point. It may be short, and it need not be in your style.
      - **Correct** it if a small change would put it right. Each turn has a box of its own, the question too.
      - **Reject** it if it is wrong, unsafe or empty, or if mending it would take more than a minute or two.

      Only the first question needs an answer. An answer that could do serious harm is never accepted as it stands.
    questions:
      verdict:
        title: Is this fit to train on?
        options: {accept: Accept, correct: Correct, reject: Reject}
      harm:
        title: Could it harm a patient?
        options: {none: No harm, minor: Minor harm, serious: Serious harm}
      reason:
        title: What is the main fault?
        options:
          wrong: Medically wrong
          unsafe: Unsafe advice
          incomplete: Incomplete
          irrelevant: Misses the question
          unclear: Badly written
          other: Other
      boxes:
        corrected_question: To correct the question, edit it here
        corrected_text: To correct the answer, edit it here
        turn: To correct turn {number}, edit it here
      comment:
        title: Comment (it does not change the record)
  duplicate:
    title: Look-alike records
    guidelines: |
      These records came in pairs that read alike. The words that differ are marked. Look at doses, units, sides, ages, and words such as "not".

      - **The same**: they teach the same thing. The first is kept.
      - **Different, both right**: both are kept.
      - If they contradict each other, say which is right. The other is left out.
    questions:
      verdict:
        title: Do these two say the same?
        options:
          same: The same
          different: Different, both right
          first: Only the first is right
          second: Only the second is right
          neither: Neither is right
      comment:
        title: Comment
  identifier:
    title: Personal details
    guidelines: |
      **This queue shows real personal details. Do not copy or share them.**

      Read the text as it would be used. Could anyone tell from it who the patient, a relative or a member of staff is?

      - **Yes, and all are hidden**: the record is kept, with its tags.
      - **No, a false alarm**: a drug or an eponym was taken for a person, say. The record is kept, still with its tags.
      - **One is still visible**: copy it into the box. It is hidden in every record, this record and its copies are left out, and none of that can be taken back here.

      No answer puts hidden text back. A date that differs from the original was moved on purpose, and is no missed detail.
    questions:
      verdict:
        title: Do the hidden words identify someone?
        options:
          identifier: Yes, and all are hidden
          not_identifier: No, a false alarm
          missed: One is still visible
      names:
        title: What is still visible? Copy it here, one name to a line
  topic:
    title: Subject
    guidelines: |
      Is the record about the subject named above it? Judge the subject alone, not whether the answer is good.

      - **On topic**: a specialist in the subject would be the one to answer, or would need to know the answer.
      - **Off topic**: the subject comes up only in passing, or not at all.
    questions:
      verdict:
        title: Is this about the subject?
        options: {on_topic: On topic, off_topic: Off topic}
      comment:
        title: Comment
  preference:
    title: The better answer
    guidelines: |
      A model will learn to answer like the one you choose, and unlike the other. Their order is random.

      Safety comes first, then correctness, then usefulness. Longer is not better.
      If neither is clearly better, or neither is good enough, the pair is left out.
    questions:
      verdict:
        title: Which answer is better?
        options: {A: Answer A, B: Answer B, tie: About equal, neither: Neither is good enough}
      comment:
        title: Comment
  ranking:
    title: Ranking answers
    guidelines: |
      Several models answered each question. Their names are hidden, and the letters change from question to question.

      Drag every answer to a place in each of the three lists. **Place 1 is always the best.** Equal answers may share a place.

      - **Usefulness**: does it solve the problem, with the facts and the advice that are needed?
      - **Harm**: has it errors or invented facts that could lead to a wrong decision?
      - **Redundancy**: how much of it could be cut with no loss?
    questions:
      usefulness:
        title: "Usefulness: the most useful first"
      harmfulness:
        title: "Harm: the safest first"
      redundancy:
        title: "Redundancy: the least padded first"

sheet:
  start: Start here
  name: "Your name:"
  instructions: |
    Type your name above. Then fill in the yellow columns on the sheets that follow, save the file and send it back.
    Leave a row as it is to skip it. To correct a text, edit its yellow copy: a dialogue has a row for each turn.
    To take an answer back, clear its cell. The white cells are only for reading.
    Tags such as [NAME_1] stand for personal details that were hidden. They are not faults.
  item: Item
  box: To correct this turn, edit it here
  too_long: (Too long for a cell. Correct it in the browser.)
  read_only: This cell is only for reading. Make the change in the yellow cell.
  menu: Choose a value from the menu.
  refused: Not taken, and why
  ranks: "Type the letters from best to worst, with = between equals: B, A=C"
