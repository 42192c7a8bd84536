import os
import signal
import threading

import pytest

from medcurate import Record
from medcurate.store.exporters import ExportConfig, export


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_ctrl_c_ends_an_export_whose_reader_has_stalled(corpus, tmp_path):
    corpus.add(Record.qa(f"Question {number}?", "Rest. " * 1000) for number in range(200))
    os.mkfifo(pipe := tmp_path / "pipe")
    ended, gave_up = threading.Event(), threading.Event()

    def stall():
        with pipe.open("rb", buffering=0) as reader:
            reader.read(1)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            if not ended.wait(20):
                gave_up.set()

    threading.Thread(target=stall, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        export(corpus, ExportConfig(output=pipe))
    ended.set()
    assert not gave_up.is_set()
