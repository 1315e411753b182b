from pydantic import PositiveFloat, PositiveInt

from rejoinder.platform.settings.fields import SettingsGroup


class ReaderSettings(SettingsGroup):
    """Reading files"""

    read_timeout_seconds: PositiveFloat = 300
    """How long one file may take to read. Each page that OCR reads starts the time again."""
    read_memory_mb: PositiveInt = 2048
    """The resident memory that the reading process may use, in megabytes."""
    read_idle_seconds: PositiveFloat = 30
    """How long the reading process waits for another file before it ends."""
    max_unpacked_mb: PositiveInt = 256
    """The most that one file may unpack to, in megabytes: the XML of a DOCX, PPTX, XLSX or EPUB file, and
    the text of any file."""
    max_pages: PositiveInt = 5000
    """The most pages of a PDF, or slides of a presentation."""
