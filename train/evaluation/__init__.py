"""Scoring models as Hypnos and Aquila-Med did. Nothing here imports torch or an SDK until a model has to run."""
