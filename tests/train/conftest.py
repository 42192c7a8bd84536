import pytest

from medcurate.train.chain import train
from support.tiny_models import tiny_gpt2, tiny_llama
from support.training import write_jsonl


@pytest.fixture(scope="session")
def gpt2(tmp_path_factory):
    return tiny_gpt2(tmp_path_factory.mktemp("gpt2"))


@pytest.fixture(scope="session")
def llama(tmp_path_factory):
    return tiny_llama(tmp_path_factory.mktemp("llama"))


@pytest.fixture(scope="session")
def chatml(tmp_path_factory):
    return tiny_gpt2(tmp_path_factory.mktemp("chatml"), chatml=True)


@pytest.fixture(params=["gpt2", "llama"])
def model(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def run(tmp_path):
    """Trains stages on records in a scratch folder: run(model, records, "sft", learning_rate=…)."""

    def run_stages(model, records, *stages, output="out", monitor=None, **settings):
        recipe = {"model": model, "output": tmp_path / output, "stages": list(stages), **settings}
        return train(recipe, write_jsonl(tmp_path / "data.jsonl", records), monitor)

    return run_stages


@pytest.fixture(autouse=True)
def one_thread():
    """Tiny models gain nothing from a second thread, and on a busy machine they wait for it."""
    import torch

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(threads)
