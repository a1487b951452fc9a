"""The first format. Its parts are in `initial/`, one for each area of the schema."""

from pathlib import Path

from alembic.util import load_python_file

revision = "0001"
down_revision = None

PARTS = ("catalog", "surveys", "tags", "fishery", "biology", "length_structure", "results", "schedules")


def upgrade() -> None:
    for part in (*PARTS, "protection"):
        load_python_file(Path(__file__).parent.parent / "initial", f"{part}.py").create()
