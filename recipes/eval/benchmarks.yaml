# The built-in benchmarks. `hub` names a data set as ingest does; `files` are looked for by name anywhere in a folder,
# and the first pattern that matches is used. `examples` are the few-shot questions. `decontaminate` keeps out
# `test` and the splits of `also_screened`, which need no answers.
mmlu:
  title: MMLU, six medical subjects
  subjects: [anatomy, clinical_knowledge, college_biology, college_medicine, medical_genetics, professional_medicine]
  test: {hub: "cais/mmlu:{subject}@test", files: ["{subject}_test.csv"]}
  examples: {hub: "cais/mmlu:{subject}@dev", files: ["{subject}_dev.csv"]}
  hub_options: {answer_base: 0}
ceval:
  title: C-Eval, four medical subjects, validation split
  subjects: [basic_medicine, clinical_medicine, physician, veterinary_medicine]
  test: {hub: "ceval/ceval-exam:{subject}@val", files: ["{subject}_val.csv"]}
  examples: {hub: "ceval/ceval-exam:{subject}@dev", files: ["{subject}_dev.csv"]}
  also_screened:
    test: {hub: "ceval/ceval-exam:{subject}@test", files: ["{subject}_test.csv"]}
cmb-exam:
  title: CMB-Exam (the Hub has answers for the 280 validation questions only)
  test:
    hub: FreedomIntelligence/CMB
    hub_file: CMB-Exam/CMB-val/CMB-val-merge.json
    files: [CMB-test-choice-question-merge.json, "*cmb-single.jsonl", CMB-val-merge.json]
    keys: CMB-test-choice-answer.json
  also_screened:
    test:
      hub: FreedomIntelligence/CMB
      hub_file: CMB-Exam/CMB-test/CMB-test-choice-question-merge.json
      files: [CMB-test-choice-question-merge.json]
    validation: {hub: FreedomIntelligence/CMB, hub_file: CMB-Exam/CMB-val/CMB-val-merge.json, files: [CMB-val-merge.json]}
medqa:
  title: MedQA, USMLE test split, four options
  test: {hub: GBaker/MedQA-USMLE-4-options@test, files: ["medqa*4opt*.jsonl", phrases_no_exclude_test.jsonl]}
  examples: {hub: GBaker/MedQA-USMLE-4-options@train, files: [phrases_no_exclude_train.jsonl]}
medmcqa:
  title: MedMCQA, validation split (the test split has no public answers)
  test: {hub: openlifescienceai/medmcqa@validation, files: ["medmcqa*dev.json*", "medmcqa/**/dev.json"]}
  also_screened:
    test: {hub: openlifescienceai/medmcqa@test, files: ["medmcqa*test.json*", "medmcqa/**/test.json"]}
  hub_options: {answer_base: 0}
pubmedqa:
  title: PubMedQA, expert-labelled (the 500 test questions from a folder, all 1,000 from the Hub)
  test: {hub: "qiaojin/PubMedQA:pqa_labeled@train", files: [ori_pqal.json], ids: test_ground_truth.json}
cmtmedqa:
  title: CMtMedQA, test dialogues
  task: dialogue
  test: {hub: Suprit/CMtMedQA_test_v1, files: ["CMtMedQA_test*.json"]}
cmb-clin:
  title: CMB-Clin, 74 case consultations
  task: dialogue
  test: {hub: FreedomIntelligence/CMB, hub_file: CMB-Clin/CMB-Clin-qa.json, files: [CMB-Clin-qa.json]}
