"""Office files that need a password, all of which are OLE containers."""

import io
from dataclasses import replace

from msoffcrypto import OfficeFile
from msoffcrypto.exceptions import DecryptionError, FileFormatError, InvalidKeyError

from rejoinder.ingest.readers.source import SourceFile

# Excel encrypts a workbook that is only protected against changes with this, and opens it without asking.
_EXCEL_DEFAULT = "VelvetSweatshop"


def decrypted(source: SourceFile) -> SourceFile:
    try:
        file = OfficeFile(io.BytesIO(source.data))
    except FileFormatError:
        return source
    if file.format not in ("ooxml", "xls97") or not file.is_encrypted():
        return source
    for password in filter(None, (source.options.password, _EXCEL_DEFAULT)):
        plain = io.BytesIO()
        try:
            file.load_key(password=password)
            file.decrypt(plain)
        except (DecryptionError, InvalidKeyError):
            continue
        return replace(source, data=plain.getvalue())
    raise source.locked()
