"""Which code this is, so that a cluster's workers can be held to the same."""

import hashlib
from functools import cache
from pathlib import Path

from tmdi._version import __version__


@cache
def identity() -> str:
    """Return the version, and a digest of the source, which tells two builds of one apart."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} ({digest.hexdigest()[:8]})"
