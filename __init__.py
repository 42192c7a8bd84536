"""Turn raw medical text, Chinese and English, into a training set that a physician would sign."""

import importlib
import os
from typing import Any

__version__ = "0.2.0"

# Set before any dependency is imported: patient text must not leave the machine, and neither should news of it.
os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
os.environ.setdefault("DO_NOT_TRACK", "1")

# Imported on first use, so that `medcurate --help` stays quick.
_HOMES = {
    "Corpus": ".store",
    "MedcurateError": ".store",
    "Monitor": ".store",
    "Record": ".store",
    "UsageError": ".store",
    "ReadOptions": ".store.readers.options",
    "ingest": ".store.ingest",
    "ExportConfig": ".store.exporters",
    "export": ".store.exporters",
    "Recipe": ".curate.pipeline.recipe",
    "run": ".ui.workflows.running.run",
    "sample": ".ui.workflows.inspecting.sample",
    "SampleConfig": ".ui.workflows.inspecting.sample",
    "release": ".ui.workflows.delivering.releases",
    "diff": ".ui.workflows.delivering.releases",
    "forget": ".ui.workflows.deciding.forget",
    "explain": ".ui.workflows.inspecting.explain",
    "push_reviews": ".ui.workflows.deciding.review",
    "pull_reviews": ".ui.workflows.deciding.review",
    "calibrate_reviews": ".ui.workflows.deciding.review",
    "audit_reviews": ".ui.workflows.deciding.review",
    "source_health": ".ui.workflows.inspecting.sources",
    "ray_engine": ".curate.pipeline.ray.cluster",
    "RecordPass": ".curate.base.passes",
    "CorpusPass": ".curate.base.passes",
    "Scored": ".curate.base.passes",
    "Context": ".curate.base.context",
    "run_passes": ".curate.pipeline.runner",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)
