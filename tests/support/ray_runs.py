"""Runs on Ray, for a network namespace that has only loopback: ray_runs.py SCENARIO FOLDER. It prints JSON."""

import fcntl
import json
import os
import signal
import socket
import struct
import subprocess
import sys
from pathlib import Path

import psutil

import medcurate
from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.dedup.search import pool
from medcurate.store.base.progress import Progress

SET_INTERFACE_FLAGS, UP = 0x8914, 1
SAMPLE = BUNDLED / "demo" / "sample.jsonl"
RECIPE = {
    "passes": ["clean", "safety", "privacy", {"keyword": {"terms": "anesthesia", "settle": False}}, "dedup", "deita"]
}
DECISIONS = "SELECT id, pass, verdict, round(score, 3) AS score, code, duplicate_of FROM decisions ORDER BY ALL"


def two_nodes(folder):
    """One actor is killed in the first pass, and the second node in the third."""
    os.environ |= {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_AUTH_MODE": "disabled",
    }
    from ray.cluster_utils import Cluster

    home = os.environ["HOME"]
    os.environ |= {"HF_HOME": os.environ.get("HF_HOME", f"{home}/.cache/huggingface"), "HOME": str(folder)}
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    quick = {"health_check_initial_delay_ms": 0, "health_check_period_ms": 500, "health_check_failure_threshold": 3}
    node = {"num_cpus": 1, "object_store_memory": 100_000_000, "include_dashboard": False}
    cluster = Cluster(initialize_head=True, head_node_args={**node, "_system_config": quick})
    second, killed = cluster.add_node(**node), []

    def sabotage(event):
        if isinstance(event, Progress) and event.done and event.stage not in killed:
            if event.stage == "clean":
                actors = [each for each in ray_processes() if each.cmdline()[0].startswith("ray::Actor")]
                actors[0].send_signal(signal.SIGKILL)
                killed.append(event.stage)
            elif event.stage == "privacy":
                cluster.remove_node(second, allow_graceful=False)
                killed.append(event.stage)

    pool.AT_ONCE, sent = 60, set()  # So few that dedup's search goes to the workers in partitions.
    try:
        with medcurate.Corpus(folder / "on-ray") as corpus, medcurate.ray_engine(cluster.address) as engine:
            send = engine._send
            engine._send = lambda work, item, *rest: sent.add(type(item).__name__) or send(work, item, *rest)
            medcurate.run(corpus, RECIPE, SAMPLE, monitor=medcurate.Monitor(sabotage))
            doubled = corpus.sql("SELECT seq FROM measurements GROUP BY measure, seq, digest HAVING count(*) > 1")
            found = {"decisions": corpus.sql(DECISIONS), "doubled": doubled, "workers": engine.workers}
    finally:
        cluster.shutdown()
    return {**found, "killed": killed, "sent": sorted(sent), "driver_loaded_torch": "torch" in sys.modules}


def own_cluster(folder):
    """Notes where the cluster listens, and whether any of its Python processes looks for another host."""
    (folder / "sitecustomize.py").write_text(f"""
import sys
def note(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        print(repr(arguments[event == "socket.connect"]), file=open({str(folder / "reached")!r}, "a"))
sys.addaudithook(note)
open({str(folder / "watched")!r}, "a").write(" ".join(sys.orig_argv[:3]) + "\\n")
""")
    (folder / "reached").touch()
    (folder / "recipe.yaml").write_text("passes: [clean]")
    command = [sys.executable, "-m", "medcurate", "run", "recipe.yaml", SAMPLE, "--engine", "ray", "--json"]
    paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    environment, listening = {**os.environ, "PYTHONPATH": paths}, set()
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=-1, stderr=-1, text=True) as running:
        for _ in running.stderr:
            listening |= {each.laddr.ip for each in psutil.net_connections() if each.status == "LISTEN"}
        result = json.loads(running.stdout.read())
    reached, watched = ((folder / name).read_text().splitlines() for name in ("reached", "watched"))
    return {"kept": result["kept"], "listening": sorted(listening), "reached": reached, "watched": watched}


def ray_processes():
    return [each for each in psutil.Process().children(recursive=True) if each.status() != "zombie" and each.cmdline()]


if __name__ == "__main__":
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("This runs only where loopback is the one interface.")
    with socket.socket() as handle:  # 'ip link set lo up', without needing iproute2.
        fcntl.ioctl(handle, SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", UP))
    print(json.dumps({"two_nodes": two_nodes, "own_cluster": own_cluster}[sys.argv[1]](Path(sys.argv[2]))))
