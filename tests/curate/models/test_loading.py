import pytest
from transformers import AutoTokenizer, BertConfig, BertModel, GPT2Config, T5Config

from medcurate import MedcurateError
from medcurate.curate.models.loading import load_encoder, load_tokenizer


@pytest.mark.parametrize("config", [BertConfig, GPT2Config, T5Config])
def test_a_folder_without_a_vocabulary_is_refused(config, tmp_path):
    config().save_pretrained(tmp_path)
    with pytest.raises(MedcurateError, match="tokenizer's files are missing"):
        load_tokenizer(str(tmp_path))


def test_an_encoder_without_a_vocabulary_is_refused(tmp_path):
    config = BertConfig(hidden_size=8, num_hidden_layers=1, num_attention_heads=1, intermediate_size=8)
    BertModel(config).save_pretrained(tmp_path)
    with pytest.raises(MedcurateError, match="tokenizer's files are missing"):
        load_encoder(str(tmp_path))


def test_the_vocabulary_is_fetched_when_only_the_config_is_on_disk(tmp_path, monkeypatch):
    T5Config().save_pretrained(tmp_path)
    load = AutoTokenizer.from_pretrained

    def half_cached(name, local_files_only=False, **options):
        return load(tmp_path if local_files_only else name, **options)

    monkeypatch.setattr(AutoTokenizer, "from_pretrained", half_cached)
    assert load_tokenizer("google/flan-t5-small").tokenize("Thank you") == ["▁Thank", "▁you"]
