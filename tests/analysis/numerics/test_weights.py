import pytest

from analysis.errors import InputError
from analysis.numerics.weights import SHIPPED, load_weights, read_weights, save_weights


def test_a_sites_own_model_replaces_only_that_shipped_one(tmp_path, monkeypatch):
    save_weights(tmp_path, "wang", {"bias": [1.5]})
    monkeypatch.setenv("AUTONOMY_MODELS_DIR", str(tmp_path))
    assert load_weights("wang")["bias"].tolist() == [1.5]
    assert load_weights("barralon") is read_weights(SHIPPED / "barralon.npz")


def test_a_mistyped_models_folder_is_an_error_not_the_shipped_models(tmp_path, monkeypatch):
    monkeypatch.setenv("AUTONOMY_MODELS_DIR", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="not a folder"):
        load_weights("barralon")


def test_a_file_that_is_no_model_is_named(tmp_path):
    (tmp_path / "wang.npz").write_text("hello")
    with pytest.raises(InputError, match=r"wang\.npz is not a model"):
        read_weights(tmp_path / "wang.npz")
