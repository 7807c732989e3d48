import pytest


@pytest.fixture
def saved(tmp_path):
    """Write a text or some bytes to a file, and return its path."""

    def write(content, name="table.csv"):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write
