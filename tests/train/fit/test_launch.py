"""Training in other processes, which talk over loopback alone."""

import ipaddress

import psutil
import pytest

from medcurate import MedcurateError, Monitor
from medcurate.train.config.cluster import Cluster
from medcurate.train.fit.launch import accelerate_command
from support.training import chats, largest_difference


def test_two_processes_train_what_one_does(run, llama):
    settings = {"batch_size": 5, "epochs": 2, "learning_rate": 1e-3, "keep_best": True, "validation": 0.2}
    addresses = {}

    def note_sockets(event):
        for child in psutil.Process().children() if getattr(event, "value", None) else []:
            if "medcurate.train.fit.worker" in child.cmdline():
                addresses.setdefault(child.pid, set()).update(each.laddr.ip for each in child.connections("tcp"))

    one = run(llama, chats(26), "sft", output="one", **settings)
    two = run(llama, chats(26), "sft", output="two", processes=2, monitor=Monitor(note_sockets), **settings)
    assert largest_difference(one.output, two.output) < largest_difference(one.output, llama) / 50
    for curve in ("curve", "validation_curve"):
        losses = ([point["loss"] for point in getattr(result.stages[0], curve)] for result in (one, two))
        assert next(losses) == pytest.approx(next(losses), rel=1e-4)
    assert len(addresses) == 2
    assert all(used and all(ipaddress.ip_address(ip).is_loopback for ip in used) for used in addresses.values())


def test_a_process_under_accelerate_hands_back_its_error(run, llama, tmp_path):
    config = tmp_path / "accelerate.yaml"
    config.write_text("{compute_environment: LOCAL_MACHINE, distributed_type: 'NO', num_processes: 1}")
    with pytest.raises(MedcurateError, match=r"^The loss of 'sft' is nan"):
        run(llama, chats(8), "sft", accelerate=str(config), learning_rate=1e30, max_steps=5)


@pytest.mark.parametrize(
    ("name", "processes", "offload"), [("zero3", 8, False), ("zero3-offload", 8, True), ("multi-node", 24, False)]
)
def test_accelerate_understands_the_shipped_configurations(tmp_path, name, processes, offload):
    from accelerate.commands.launch import _validate_launch_command, launch_command_parser

    cluster = Cluster.load(name, None)
    command, _ = accelerate_command(cluster, tmp_path, cluster.machines - 1)
    arguments, *_ = _validate_launch_command(launch_command_parser().parse_args(command[3:]))
    assert (arguments.use_deepspeed, arguments.num_processes) == (True, processes)
    assert arguments.machine_rank == arguments.num_machines - 1
    assert arguments.deepspeed_config_file == str(cluster.deepspeed_file)
    assert (cluster.zero_stage, cluster.offload) == (3, offload)
