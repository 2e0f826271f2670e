import pytest

from hazatlas.config.eshm13 import Eshm13Settings
from hazatlas.config.load import load_config
from hazatlas.datasets.eshm13.files import public_files


@pytest.fixture
def settings_with():
    """The settings of the `europe` config, with some changed."""

    def settings(config="europe", **changes):
        return load_config([config], {"model": {"eshm13": changes}}).model.eshm13

    return settings


@pytest.fixture
def published(data_dir):
    """The folder of ESHM13's files, which must be there: no test may download them."""
    folder = data_dir / "eshm13"
    if not all(file.path.is_file() for file in public_files(Eshm13Settings.model_construct())):
        pytest.skip("HAZATLAS_DATA lacks the files of ESHM13")
    return folder
