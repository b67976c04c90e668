from pathlib import Path

import pytest
from hypothesis import settings

import fieldkit

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def own_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIELDKIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FIELDKIT_SETTINGS", str(tmp_path_factory.mktemp("settings")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The publications and real instrument files, which their licences keep out of the repository."""
    if not SHARED.is_dir():
        pytest.skip("the reference material in ../shared is absent")
    return SHARED


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file in the test's folder, exactly as given."""

    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of the time of a small survey's run."""
    monkeypatch.setattr("fieldkit.report.page._figures", lambda *_: {})


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The results of the simulated demo survey."""
    return fieldkit.run_survey(fieldkit.init_survey(tmp_path_factory.mktemp("demo"), demo=True))
