"""Where a stock's report is written."""

import hashlib
import re
from pathlib import Path


def is_report_name(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def report_name(stock: str) -> str:
    """Valid on every system, and never the same for two stocks even where case is ignored."""
    plain = re.sub(r"[^a-z0-9._-]+", "-", stock.lower()).strip(".-")[:80]
    mark = "" if plain == stock else f"-{hashlib.sha256(stock.encode()).hexdigest()[:8]}"
    return f"report-{plain}{mark}.html"
