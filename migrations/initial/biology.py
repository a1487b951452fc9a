"""Format 0001: the tables of the biology schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "parameter",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("name", sa.Text(), nullable=False, comment="Name of the setting, in lower case"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("year", sa.Integer(), comment="The year it holds for; null for all"),
        sa.Column("value", sa.Double(), nullable=False, comment="The value, in the unit beside it"),
        sa.Column("se", sa.Double(), comment="Its standard error"),
        sa.Column("unit", sa.Text(), comment="Lengths are in mm, weights in g, rates per year and ages in years"),
        sa.Column("source", sa.Text(), comment="Where the value comes from"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_parameter_sex"),
        sa.CheckConstraint("se >= 0", name="ck_parameter_se"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_parameter_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_parameter_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_parameter"),
        comment="A life-history value, from which a method takes any setting that it is not given",
    )
    op.create_index("ix_parameter_load_id", "parameter", ["load_id"])
    op.create_index("ix_parameter_stock_id", "parameter", ["stock_id"])
