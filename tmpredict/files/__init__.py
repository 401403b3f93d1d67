"""Opening files to read and to write, whatever they hold."""

import os
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]
