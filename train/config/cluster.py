"""Where training runs: how many processes on how many machines, and how DeepSpeed shares the model between them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from medcurate.curate.base.bundled import find_yaml, read_yaml
from medcurate.store.base.errors import UsageError

FOLDER = "train/accelerate"


@dataclass(frozen=True)
class Cluster:
    """`config` is an accelerate configuration. `processes` is their total, or None for one a GPU of this machine."""

    config: Path | None = None
    processes: int | None = None
    machines: int = 1
    zero_stage: int = 0
    offload: bool = False
    deepspeed_file: Path | None = None

    @classmethod
    def load(cls, accelerate: str | None, processes: int | None) -> Self:
        """`processes` counts those of one machine, and replaces the configuration's number."""
        if not accelerate:
            return cls(processes=processes)
        config = find_yaml(accelerate, FOLDER, "accelerate configuration").resolve()
        settings = read_yaml(config)
        try:
            machines = int(settings.get("num_machines", 1))
            total = processes * machines if processes else settings.get("num_processes")
            return cls(config, total and int(total), machines, *_deepspeed(settings, config.parent))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise UsageError(f"{config} is not an accelerate configuration. 'accelerate config' writes one.") from error

    def devices(self) -> int:
        import torch

        return self.processes or max(torch.cuda.device_count(), 1) * self.machines


def _deepspeed(settings: dict[str, Any], folder: Path) -> tuple[int, bool, Path | None]:
    if settings["distributed_type"] != "DEEPSPEED":
        return 0, False, None
    inline = settings["deepspeed_config"]
    if "deepspeed_config_file" not in inline:
        return int(inline.get("zero_stage", 2)), inline.get("offload_optimizer_device") == "cpu", None
    file = Path(inline["deepspeed_config_file"])
    file = folder / file if (folder / file).exists() else file.resolve()
    zero = read_yaml(file)["zero_optimization"]
    return int(zero["stage"]), zero.get("offload_optimizer", {}).get("device") == "cpu", file
