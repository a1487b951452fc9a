"""Format 0001: the tables of the fishery schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "effort",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("year", sa.Integer(), nullable=False, comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("fleet", sa.Text(), comment="Fleet code"),
        sa.Column("vessel", sa.Text(), comment="Vessel code"),
        sa.Column("gear", sa.Text(), comment="Gear code"),
        sa.Column("area", sa.Text(), comment="Area code"),
        sa.Column("effort", sa.Double(), comment="Effort; null if it was not recorded"),
        sa.Column("effort_unit", sa.Text(), comment="Unit of effort. Unlike units are never added"),
        sa.Column("catch", sa.Double(), comment="Catch; null if it was not recorded, which is not zero"),
        sa.Column("catch_unit", sa.Text(), comment="kg or number"),
        sa.Column("boats_sampled", sa.Double(), comment="Sampled boats that the row covers, if only some were sampled"),
        sa.Column("boats_landed", sa.Double(), comment="All boats of the fleet that landed that day"),
        sa.Column(
            "fishing_days", sa.Double(), comment="The fleet's fishing days in the month, if only some were sampled"
        ),
        sa.CheckConstraint("catch_unit IN ('kg', 'number')", name="ck_effort_catch_unit"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_effort_period"
        ),
        sa.CheckConstraint(
            "boats_sampled > 0 AND boats_landed >= boats_sampled AND fishing_days > 0", name="ck_effort_sampling"
        ),
        sa.CheckConstraint("effort >= 0 AND catch >= 0", name="ck_effort_amount"),
        sa.CheckConstraint("effort IS NOT NULL OR catch IS NOT NULL", name="ck_effort_content"),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_effort_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_effort_quarter"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_effort_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_effort_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_effort"),
        comment="Effort, catch or both, for a trip, a day or a longer period",
    )
    op.create_index("ix_effort_load_id", "effort", ["load_id"])
    op.create_index("ix_effort_stock_id", "effort", ["stock_id"])
    op.create_table(
        "abundance_index",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("series", sa.Text(), comment="Name of the series"),
        sa.Column("year", sa.Integer(), nullable=False, comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("value", sa.Double(), nullable=False, comment="The index"),
        sa.Column("cv", sa.Double(), comment="Its coefficient of variation"),
        sa.Column("unit", sa.Text(), comment="Its unit, as written"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_abundance_index_period"
        ),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_abundance_index_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_abundance_index_quarter"),
        sa.CheckConstraint("value >= 0 AND cv >= 0", name="ck_abundance_index_amount"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_abundance_index_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_abundance_index_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_abundance_index"),
        comment="One value of a series that is taken to follow abundance",
    )
    op.create_index("ix_abundance_index_load_id", "abundance_index", ["load_id"])
    op.create_index("ix_abundance_index_stock_id", "abundance_index", ["stock_id"])
