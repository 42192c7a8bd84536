import shutil

from medcurate import Corpus, Record, forget
from medcurate.store.db.connection import DATABASE
from medcurate.store.erasure.outside_copies import note_copy

SECRET = Record.qa("Is my xylophonist's cramp back?", "Rest the hand for two weeks.", id="secret")


def copied(corpus, folder):
    with Corpus(folder) as copy:
        note_copy(corpus, copy)
        copy.add([SECRET])
    return folder


def test_forgetting_deletes_a_copy_also_after_a_move_and_a_sweep_does_not(tmp_path):
    with Corpus(tmp_path / "project" / "workspace") as corpus:
        corpus.add([SECRET])
        copy = copied(corpus, tmp_path / "project" / "ablation" / "copy")
        forget(corpus, [])
        assert copy.exists()
    moved = (tmp_path / "project").rename(tmp_path / "moved")
    with Corpus(moved / "workspace") as corpus:
        assert forget(corpus, "secret").files == []
    assert list((moved / "ablation").iterdir()) == []


def test_a_later_workspace_in_its_folder_stays_and_a_copy_that_does_not_open_is_named(corpus, tmp_path):
    corpus.add([SECRET])
    replaced, damaged = (copied(corpus, tmp_path / name) for name in ("replaced", "damaged"))
    shutil.rmtree(replaced)
    Corpus(replaced).close()
    (damaged / DATABASE).write_bytes(b"no database" * 1000)
    assert forget(corpus, "secret").files == [damaged.resolve()]
    assert (replaced / DATABASE).exists()
