import io
import zipfile

import pytest

from rejoinder.ingest.readers import ReadOptions, read_file
from rejoinder.platform.settings.readers import ReaderSettings


@pytest.fixture(scope="session")
def read():
    def read(name, content, *, password=None, encoding=None, **settings):
        data = content.encode() if isinstance(content, str) else content
        return read_file(name, data, ReaderSettings(**settings), ReadOptions(password, encoding))

    return read


@pytest.fixture(scope="session")
def blocks(read):
    return lambda name, content: [(block.kind, block.text) for block in read(name, content).blocks]


@pytest.fixture(scope="session")
def saved():
    """The bytes of a document, workbook or presentation."""

    def saved(document):
        document.save(buffer := io.BytesIO())
        return buffer.getvalue()

    return saved


@pytest.fixture(scope="session")
def zipped():
    def zipped(parts):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return buffer.getvalue()

    return zipped
