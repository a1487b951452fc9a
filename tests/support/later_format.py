"""Stands in for a future release, whose format rebuilds tables, protected ones too, and adds a new one."""

import shutil
from pathlib import Path

REVISION = """
import sqlalchemy as sa
from alembic import op

revision = "9999"
down_revision = {latest!r}


def upgrade():
    op.create_table("vessel", sa.Column("code", sa.Text, primary_key=True))
    with op.batch_alter_table("stock") as stock:
        stock.add_column(sa.Column("region", sa.Text))
        stock.create_check_constraint("ck_stock_region", "region <> ''")
    op.execute("UPDATE stock SET region = 'north'")
    for table in ("run", "load", "estimate", "fish", "acceptance"):
        with op.batch_alter_table(table) as altered:
            altered.create_check_constraint(f"ck_{{table}}_numbered", "id <> 0")
"""


def later_migrations(folder):
    copy = shutil.copytree(Path(__file__).parents[2] / "migrations", folder / "migrations")
    latest = max(path.name for path in (copy / "versions").glob("[0-9]*.py")).split("_")[0]
    (copy / "versions" / "9999_later.py").write_text(REVISION.format(latest=latest))
    return copy
