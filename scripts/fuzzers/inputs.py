"""What the targets share."""

import tempfile
from pathlib import Path

HELICAL = b"MSDEKRKKNLLIAVLLGAVLLFVIALLVLFSEEGNDPSTQ"
SECRETED = b"MKKTLLALAVAGLLSASAFAQDETKSGNEWKDPNSGQTYEVRDE"

_FOLDER = tempfile.TemporaryDirectory()


def as_file(data: bytes) -> Path:
    path = Path(_FOLDER.name) / "input"
    path.write_bytes(data)
    return path
