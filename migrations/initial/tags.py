"""Format 0001: the tables of the tags schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "tag_release",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("tag", sa.Text(), comment="Number of an individual tag"),
        sa.Column("batch", sa.Text(), comment="Mark shared by a batch"),
        sa.Column("cohort", sa.Text(), comment="A group of releases that is analysed as one"),
        sa.Column("year", sa.Integer(), nullable=False, comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("count", sa.Double(), nullable=False, comment="Number released"),
        sa.Column("length_mm", sa.Double(), comment="Length at release"),
        sa.Column("area", sa.Text(), comment="Where it was released"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_tag_release_sex"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_tag_release_period"
        ),
        sa.CheckConstraint("count >= 0 AND length_mm > 0", name="ck_tag_release_amount"),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_tag_release_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_tag_release_quarter"),
        sa.CheckConstraint("tag IS NOT NULL OR batch IS NOT NULL", name="ck_tag_release_mark"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_tag_release_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_tag_release_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tag_release"),
        comment="One tagged animal, or one batch, set free",
    )
    op.create_index("ix_tag_release_load_id", "tag_release", ["load_id"])
    op.create_index("ix_tag_release_stock_id", "tag_release", ["stock_id"])
    op.create_table(
        "tag_recapture",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("tag", sa.Text(), comment="Number of an individual tag"),
        sa.Column("batch", sa.Text(), comment="Mark shared by a batch"),
        sa.Column("cohort", sa.Text(), comment="The group of releases, if no more is known"),
        sa.Column("year", sa.Integer(), comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("days_from", sa.Double(), comment="Least time at liberty, where no date is known"),
        sa.Column("days_to", sa.Double(), comment="Greatest time at liberty, where no date is known"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("count", sa.Double(), nullable=False, comment="Number recaptured"),
        sa.Column("length_mm", sa.Double(), comment="Length at recapture"),
        sa.Column("area", sa.Text(), comment="Where it was caught"),
        sa.Column("fleet", sa.Text(), comment="Who caught it"),
        sa.Column("fate", sa.Text(), comment="retained or discarded, if known"),
        sa.Column("release_date", sa.Date(), comment="For a growth pair with no release record"),
        sa.Column("release_length_mm", sa.Double(), comment="For a growth pair with no release record"),
        sa.CheckConstraint("fate IN ('retained', 'discarded')", name="ck_tag_recapture_fate"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_tag_recapture_sex"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_tag_recapture_period"
        ),
        sa.CheckConstraint("count >= 0 AND length_mm > 0 AND release_length_mm > 0", name="ck_tag_recapture_amount"),
        sa.CheckConstraint("days_from >= 0 AND days_from <= days_to", name="ck_tag_recapture_liberty"),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_tag_recapture_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_tag_recapture_quarter"),
        sa.CheckConstraint("year IS NOT NULL OR days_from IS NOT NULL", name="ck_tag_recapture_time"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_tag_recapture_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_tag_recapture_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tag_recapture"),
        comment="Tagged animals caught again",
    )
    op.create_index("ix_tag_recapture_load_id", "tag_recapture", ["load_id"])
    op.create_index("ix_tag_recapture_stock_id", "tag_recapture", ["stock_id"])
