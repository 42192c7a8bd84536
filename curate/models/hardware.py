"""The device and the number type that suit this machine."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import torch


@cache
def best_device() -> str:
    import torch

    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


@cache
def has_fast_bf16() -> bool:
    """Without native instructions, bf16 is many times slower than fp32."""
    import torch

    if best_device() == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    cpuinfo = Path("/proc/cpuinfo")
    flags = cpuinfo.read_text(encoding="utf-8").split() if cpuinfo.exists() else []
    return best_device() == "cpu" and not {"avx512_bf16", "amx_bf16"}.isdisjoint(flags)


def inference_dtype() -> "torch.dtype":
    import torch

    return torch.bfloat16 if has_fast_bf16() else torch.float32
