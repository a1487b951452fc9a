"""Format 0001: the tables of the length_structure schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "fleet_catch",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year in which the season starts"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("fleet", sa.Text(), nullable=False, comment="Fleet code"),
        sa.Column("kind", sa.Text(), nullable=False, comment="retained, total or discarded"),
        sa.Column("catch", sa.Double(), nullable=False, comment="All that was caught, before discard mortality"),
        sa.Column("catch_unit", sa.Text(), nullable=False, comment="kg or number"),
        sa.Column("cv", sa.Double(), comment="Its coefficient of variation"),
        sa.Column("discard_mortality", sa.Double(), comment="Share of the fleet's discards that die"),
        sa.CheckConstraint("catch_unit IN ('kg', 'number')", name="ck_fleet_catch_catch_unit"),
        sa.CheckConstraint("kind IN ('retained', 'total', 'discarded')", name="ck_fleet_catch_kind"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_fleet_catch_sex"),
        sa.CheckConstraint("catch >= 0 AND cv > 0 AND discard_mortality BETWEEN 0 AND 1", name="ck_fleet_catch_amount"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_fleet_catch_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_fleet_catch_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_fleet_catch"),
        comment="A season's estimated catch of one fleet. Total includes retained, so kinds must not be added",
    )
    op.create_index("ix_fleet_catch_load_id", "fleet_catch", ["load_id"])
    op.create_index("ix_fleet_catch_stock_id", "fleet_catch", ["stock_id"])
    op.create_table(
        "length_composition",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year in which the season starts"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("kind", sa.Text(), nullable=False, comment="retained, total or discarded"),
        sa.Column("sample_size", sa.Double(), nullable=False, comment="Effective sample size of the whole composition"),
        sa.Column("length_mm", sa.Double(), nullable=False, comment="Lower bound of the class"),
        sa.Column("width_mm", sa.Double(), comment="Width of the class; 0 if as measured, null for a plus group"),
        sa.Column("proportion", sa.Double(), nullable=False, comment="Share by number, on any scale"),
        sa.CheckConstraint("kind IN ('retained', 'total', 'discarded')", name="ck_length_composition_kind"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_length_composition_sex"),
        sa.CheckConstraint(
            "sample_size > 0 AND length_mm >= 0 AND width_mm >= 0 AND proportion >= 0",
            name="ck_length_composition_amount",
        ),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_length_composition_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_length_composition_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_length_composition"),
        comment="One length class's share of a season's directed catch",
    )
    op.create_index("ix_length_composition_load_id", "length_composition", ["load_id"])
    op.create_index("ix_length_composition_stock_id", "length_composition", ["stock_id"])
    op.create_table(
        "at_length",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("length_from_mm", sa.Double(), nullable=False, comment="Lower bound of the class"),
        sa.Column(
            "length_to_mm", sa.Double(), nullable=False, comment="Upper bound; the last class also holds longer animals"
        ),
        sa.Column("weight_kg", sa.Double(), comment="Mean weight of one animal"),
        sa.Column("maturity", sa.Double(), comment="Share that is mature"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_at_length_sex"),
        sa.CheckConstraint("length_from_mm >= 0 AND length_from_mm < length_to_mm", name="ck_at_length_bounds"),
        sa.CheckConstraint("weight_kg > 0 AND maturity BETWEEN 0 AND 1", name="ck_at_length_amount"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_at_length_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_at_length_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_at_length"),
        comment="One length class of a model, with its weight and maturity",
    )
    op.create_index("ix_at_length_load_id", "at_length", ["load_id"])
    op.create_index("ix_at_length_stock_id", "at_length", ["stock_id"])
    op.create_table(
        "season_timing",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("year", sa.Integer(), nullable=False, comment="The year in which the season starts"),
        sa.Column(
            "fishery_time",
            sa.Double(),
            nullable=False,
            comment="Share of the year that passes before the middle of the fishery",
        ),
        sa.Column("mating_time", sa.Double(), comment="Share of the year that passes before mating"),
        sa.CheckConstraint(
            "fishery_time BETWEEN 0 AND 1 AND mating_time BETWEEN 0 AND 1", name="ck_season_timing_shares"
        ),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_season_timing_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_season_timing_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_season_timing"),
        comment="When in a season the fishery and mating fall",
    )
    op.create_index("ix_season_timing_load_id", "season_timing", ["load_id"])
    op.create_index("ix_season_timing_stock_id", "season_timing", ["stock_id"])
    op.create_table(
        "growth_tag",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("release_length_mm", sa.Double(), nullable=False, comment="Length at release"),
        sa.Column("length_mm", sa.Double(), nullable=False, comment="Length at recapture"),
        sa.Column(
            "years_at_liberty", sa.Integer(), nullable=False, comment="Moulting seasons between release and recapture"
        ),
        sa.Column("selectivity_year", sa.Integer(), comment="A year whose selectivity the recapturing gear had"),
        sa.Column("count", sa.Double(), nullable=False, comment="Number of animals"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_growth_tag_sex"),
        sa.CheckConstraint(
            "release_length_mm > 0 AND length_mm > 0 AND years_at_liberty >= 0 AND count >= 0",
            name="ck_growth_tag_amount",
        ),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_growth_tag_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_growth_tag_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_growth_tag"),
        comment="Recaptures that are known only by their two lengths and their whole years at liberty",
    )
    op.create_index("ix_growth_tag_load_id", "growth_tag", ["load_id"])
    op.create_index("ix_growth_tag_stock_id", "growth_tag", ["stock_id"])
