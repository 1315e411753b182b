import pytest


@pytest.fixture
def install_reader(tmp_path):
    """Makes a plug-in of a module with a `read`, for each process that has `tmp_path` on its PYTHONPATH."""

    def install(suffix, code):
        (tmp_path / f"{suffix}_reader.py").write_text(code)
        (package := tmp_path / f"{suffix}_reader-1.dist-info").mkdir()
        (package / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {suffix}_reader\nVersion: 1\n")
        (package / "entry_points.txt").write_text(f"[rejoinder.readers]\n{suffix} = {suffix}_reader:read\n")

    return install
