import pytest

from linkrig.formats.loading import load_model


@pytest.fixture
def load(tmp_path):
    """Save a text as a model file and load it."""

    def saved(text, **keywords):
        path = tmp_path / "model.toml"
        path.write_text(text, encoding="utf-8")
        return load_model(path, **keywords)

    return saved
