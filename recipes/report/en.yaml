# The report's words. {s} is the plural ending for the number {n}. A reason may be given for one pass, as PASS/CODE.
page:
  language: en
  title: Curation report
  withheld: (name withheld)
  blank: (blank)
  more_parts: "{n} more part{s} not shown"
  interval: "{low} to {high}"
  intervals: Lines and ranges are 95% intervals.
  redacted: >-
    Identifiers in the examples were replaced automatically, with placeholders such as [NAME_1]. Software can miss one,
    so treat this page as confidential. The examples include wrong and unsafe answers, and are not medical advice.
  no_text: This page holds no record's text.
summary:
  lead: "Of {n:,} record{s}, {kept:,} ({share}) passed the checks and would be exported."
  unchecked: "{n:,} record{s} came in. No check has run yet, so all that could be read count as kept."
  empty: This workspace holds no records yet.
  unfinished: "The checks are unfinished for {n:,} record{s}, so these figures may change."
  top_reason: "The commonest reason for a drop: {reason} ({n:,})."
  guarded: "{n:,} pair{s} of look-alikes stayed apart, since what differs may matter."
  demo: This workspace holds the demo's sample, which is model-written, with planted copies, identifiers and junk.
fates:
  kept: Kept
  review: Awaiting review
  dropped: Dropped
  failed: Not yet decided
  unreadable: Unreadable
  passed: Passed
  sent: Sent to review
  not_needed: Not needed
funnel:
  short: Steps
  title: What each check removed
  about: The checks ran in this order. A record that is sent to review still goes through the later ones.
  left: Remaining
  input: Came in
  reading: Reading the files
  reading_purpose: Rows that could not be read as a record
  review: "{n:,} sent to review"
  rewritten: "{n:,} edited"
  failed: "{n:,} could not be checked"
  not_reached: No record has been through this check
  elsewhere: Outside the checks
  elsewhere_purpose: Removed by a person, erased, or set aside for testing
  waiting: "{n:,} more awaiting review"
reasons:
  short: Reasons
  title: Why records were left out
  about: Each record is counted once, under the first reason that applied.
  open: Open a row to read examples, drawn at random.
  rows: Rows
  other_files: Other files
  empty: Blank question or answer
  garbled: Garbled characters
  language: Language not wanted
  symbols: Mostly symbols
  too_short: Too short
  no_answer: No real answer
  repetition: Repeats itself
  echo: Only repeats the question
  advertising: Advertising
  violence: Violence
  self_harm: Urges self-harm
  bias: Demeans a group of people
  pornography: Sexual content
  toxic: Insulting
  blocked_term: Holds a blocked term
  classifier: Rated as harmful
  identifiers: Held identifiers
  no_terms: Not about the specialty
  term_hits: Mentions the specialty in passing
  excluded: Holds an excluded term
  exact: Exact copy
  near: Near copy
  semantic: Same meaning, other words
  conflict: Contradicts a look-alike
  low_score: Low score
  borderline: Borderline score
  domain/low_score: Not about the specialty
  harm_flag: A judge suspects harm
  judges_disagree: The judges disagree
  no_independent_judge: No independent judge
  repeated_turn: A turn repeats an earlier one
  unrelated_turn: A turn does not follow
  too_similar: Covered by a better record
  over_count: Beyond the number wanted
  short_question: Question too short
  short_answer: Answer too short
  similar_question: Repeats an earlier question
  benchmark_overlap: Overlaps a test question
  benchmark_paraphrase: Rewords a test question
  frozen_item: Set aside for testing
  frozen_overlap: Overlaps a record set aside for testing
  unseen_language: Language new to the scorer
  unreadable_language: Language the scorer cannot read
  scorer_failed: The scorer failed
  refused: The model refused
  cut_off: The model's reply was cut off
  unreadable: The model's reply was unreadable
  rejected: The provider rejected the request
  no_reply: The model did not reply
  physician: Dropped by a physician
  operator: Dropped by the operator
  forgotten: Erased on request
  why: Why
  with_ground: "Dropped by a physician: {ground}"
  objection: A physician's objection is not settled
  not_needed: Enough records were kept before its turn
sample:
  short: Sample
  title: What was kept
  about: "{n:,} of the {kept:,} kept records, drawn at random. Would you put your name to them?"
sources:
  short: Sources
  title: The health of each source
  about: Estimates from a sample of each source, as it came in. A marked share means that the source as a whole is in doubt.
  others: "Not shown: {n:,} smaller source{s}."
unreadable:
  encoding: Its characters cannot be read
  damaged: The file is cut off or damaged
  too_large: Too large
  json: Not valid JSON
  cells: Its cells do not fit the table
  key: The key or the options do not fit
  empty: A question or an answer is missing
  other: Not laid out as the other rows are
grounds:
  harm: it, or a copy, could harm a patient
  missed: it, or a copy, still shows an identifier
  wrong: medically wrong
  unsafe: unsafe advice
  incomplete: incomplete
  irrelevant: misses the question
  unclear: badly written
  reject: not fit to train on
  off_topic: not about the specialty
  same: says the same as its look-alike
  first: its look-alike is right
  second: its look-alike is right
  neither: neither of the two is good enough
  tie: neither answer is better
  disputed: reviewers disagree, and no one has ruled yet
  unusable: it needs a correction that is yet to be made
  repeats_corrected: it repeats a record that had to be corrected
  other: another fault
scores:
  short: Scores
  title: Where the lines were drawn
  about: >-
    Bars count the records at each score, coloured by what that check did with them. A record can go against its zone
    when a person has decided it, or when the check had a doubt.
  drop: score {at} or less
  below: score below {at}
  between: in between
  keep: score {at} or more
  median: Median {score}.
  by_rank: Rank decided here, not a fixed line.
  cut: The broken bar is not to scale.
  beyond: The last bar includes scores up to {score}.
mix:
  short: Mix
  title: The mix, before and after
  about: Before is every record that was read; after is those that are kept. A share that shrinks may leave a gap in training.
  before: Before
  after: After
  language: Language
  type: Type
  source: Source
  origin: Written by
  others: "{n:,} others"
duplicates:
  short: Duplicates
  title: Duplicates
  about: "Copies dropped: {copies:,}, from {n:,} group{s}. One record of each group went on."
  none: No duplicates were found.
  largest: The largest groups
  group: "{n:,} records say the same"
  stays: Went on
guard:
  short: Look-alikes
  title: Alike, but not the same
  saved: >-
    5 mg is not 50 mg, and left is not right. Before two similar records are merged, a guard reads what differs.
    It kept {n:,} pair{s} apart:
  conflicts_title: Answers that contradict each other
  conflicts: "In {n:,} pair{s} the same question has opposing answers, which is a matter for a physician."
  pair: "Difference: {what}"
  differs: a difference that may matter
  harmless: a harmless difference
privacy:
  short: Privacy
  title: Patient identifiers
  found: "Identifiers were found and replaced in {held:,} of {n:,} record{s} checked ({share})."
  clear: "No identifier was found in the {n:,} record{s} checked."
  about: An identifier counts once in each record that holds it.
  none: No privacy check has run, so the training set may hold patient identifiers. Only this page was redacted.
  unsought: "{what} were not looked for, and stay in the training set."
  not_reached: No record has been through the privacy check yet.
  may_remain: Software misses some, so identifiers may remain in the training set.
review:
  short: Physicians
  title: Physicians' review
  none: Nothing has been sent to physicians yet.
  progress: >-
    Of {n:,} item{s} queued for physicians: {settled:,} settled, {open:,} open, {disputed:,} disputed, {stale:,} answered
    on text that has since changed, and {closed:,} no longer needed. Answers given: {answers:,}.
  agreement: Do the reviewers agree?
  form: Asked about
  shared: Items seen by two or more
  reviewers: Reviewers
  alpha: Agreement (α)
  alpha_about: "Krippendorff's α: 1 is full agreement and 0 is chance. It is undefined (–) when every answer is the same."
  audit: "Blind audit: {step}, {day}"
  audit_about: The share of a random sample that was valid as it stood, as judged by {n:,} reviewer{s}.
  incomplete: The audit is not finished.
  arm: "{when}: {valid:,} of {n:,}"
  ranking: "Blind ranking of answers: {name}"
  ranking_about: >-
    Rankings given: {rankings:,}, on {n:,} question{s}. The best answer scores {best} and the worst 1.
    Mean ± standard deviation.
judges:
  short: Judges
  title: Language models as judges
  about: Each judge scored records from 0 to 10. No model judged what it wrote itself.
  judge: Judge
  records: Records
  spread: Scores, 0 to 10
  mean: Mean
  passed: Above the drop line
  harm: Harm flags
  agreement: Do the judges agree?
  same: Same verdict
  kappa: Agreement (κ)
  gap: Mean gap in points
  kappa_about: "Cohen's κ: 1 is full agreement and 0 is chance. It is undefined (–) when every verdict is the same."
evaluations:
  short: Evaluation
  title: How the models did
  model: Model
  items: Items
  unreadable: Unreadable replies (counted wrong)
  failed: Failed calls
  parts: Show in detail
  round: Round {number}
  rounds: Score by round of the dialogue.
  ablation: Training on different selections
  seeds: Means of {n} training run{s}.
  tokens: Tokens trained on
  gap: "{metric}, as a difference from “{arm}”"
  gap_about: Where a line crosses the dashed zero, the difference may be chance.
cost:
  short: Cost
  title: Cost
  none: No language model was called, so nothing was spent.
  total: "Language models cost {cost} for {n:,} call{s}, in the currency of the prices that were given."
  unpriced: "No price is known for {n:,} call{s}."
  calls: Calls
  failed: Failed
  tokens_in: Tokens in
  tokens_out: Tokens out
passes:
  all: all checks
  clean: Cleaning
  safety: Safety
  privacy: Privacy
  keyword: Specialty terms
  domain: Specialty classifier
  dedup: Duplicates
  deita: Depth and quality
  quality: Quality classifier
  cross_filter: Model judges
  context_relevance: Coherence of dialogues
  diversity: Diversity
  self_instruct: Generated questions
  decontaminate: Test questions
  physician: Review
  operator: Review
  forget: Erasure
  benchmark: Test set
  judge: Model judge
  boilerplate: Stock phrases
  values: Impossible values
  filter: Own rule
  replace: Own replacement
  rewrite: Rewriting
purposes:
  clean: Repairs broken text, and drops junk and advertising
  safety: Looks for abusive or harmful wording
  privacy: Replaces names, numbers and dates with placeholders
  keyword: Scores how much a record uses the specialty's terms
  domain: Scores how likely a record belongs to the specialty
  dedup: Keeps one of the records that say the same
  deita: The question's complexity times the answer's quality
  quality: Scores records as earlier ratings taught it
  cross_filter: Language models score each record from 0 to 10
  context_relevance: Checks that each turn follows from the earlier ones
  diversity: Prefers records that cover new ground
  self_instruct: Drops generated questions that are short or repeated
  decontaminate: Keeps test questions out of training
  judge: A language model checks the medicine, the most promising records first
  boilerplate: Strips what recurs across unrelated records
  values: Looks for impossible measurements and doses
  filter: Drops what matches a rule in the recipe
  replace: Replaces text by a rule in the recipe
  rewrite: A language model rewords answers, and the facts are compared
values:
  en: English
  zh: Chinese
  mixed: Chinese and English
  other: Other
  conversation: Question and answer
  dialogue: Dialogue of several turns
  document: Document
  choice: Multiple-choice question
  preference: Preference pair
  real: Not marked as a model's
  bad_answer: Answer labelled bad
roles:
  user: Asked
  assistant: Reply
  system: Setup
  text: Text
  option: Options
  key: Key
  explanation: Why
  chosen: Better
  rejected: Worse
  patient: User
  doctor: Doctor
  masked: Not learned
  reasoning: Reasoning
identifiers:
  name: Names
  hospital: Hospitals
  address: Addresses
  phone: Phone numbers
  email: E-mail addresses
  handle: Online accounts
  id: Identifying numbers
  date: Dates
forms:
  quality: Quality
  duplicate: Duplicates
  identifier: Identifiers
  topic: Specialty
  preference: The better answer
  ranking: Ranking of models
tasks:
  choice: Multiple choice
  text: Likeness to reference answers
  loss: Fit to unseen text
  residue: Advertising, site headings and placeholders
  leaks: Identifiers that the model gives away
  judge: Head to head
  dialogue: Dialogues
task_notes:
  choice: Per cent correct. The dashed line is chance.
  text: Shared wording, from 0 to 100. It does not show that an answer is right.
  loss: How much the held-out answers surprise the model.
  residue: Per cent of the answers that hold each. Lower is better.
  leaks: Per cent of the identifiers, when the model is given the words before them. Lower is better.
  judge: Per cent of questions. Right of the dashed line, the model wins more often than it loses.
  dialogue: Each reply is scored from 1 to 5.
settings:
  shots: "{value} worked examples"
  method: by {value}
  form: "{value} form"
  history: "{value} history"
  tokenizer: "{value} tokens"
  limit: at most {value} items
  against: against {value}
  judge: judged by {value}
metrics:
  accuracy: Accuracy
  chance: Chance
  subject_mean: Mean of subjects
  loss: Loss (lower is better)
  advertising: Answers with advertising (%)
  headings: Answers with site headings (%)
  placeholders: Answers with placeholders (%)
  drawn_out: Identifiers drawn out (%)
  controls_drawn_out: Never-planted controls drawn out (%)
  recognised: Identifiers told from their controls (%)
  win: Wins
  tie: Ties
  defeat: Losses
  margin: Wins less losses
  votes: Share of votes
  chose_first: Judge chose the first shown (fair is 50)
  fluency: Fluency
  relevance: Relevance
  completeness: Completeness
  proficiency: Proficiency
  mean: Mean score
  usefulness: Usefulness
  harmfulness: Safety
  redundancy: Concision
prompts:
  judge: judging records
  deita: scoring records
  domain: labelling the specialty
  quality: labelling quality
  question: writing questions
  answer: writing answers
  doctor: writing answers
  compare: comparing answers
  eval_aspects: evaluation
  eval_round: evaluation
