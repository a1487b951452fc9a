"""Format 0001: the tables of the surveys schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "survey",
        sa.Column("code", sa.Text(), nullable=False, comment="Short name, such as BITS"),
        sa.PrimaryKeyConstraint("code", name="pk_survey"),
        comment="A series of research cruises",
    )
    op.create_table(
        "stratum",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("survey", sa.Text(), comment="Survey code; null if it serves any survey"),
        sa.Column("code", sa.Text(), nullable=False, comment="Stratum code, as the hauls spell it"),
        sa.Column("year", sa.Integer(), comment="The year it holds for; null for all"),
        sa.Column("area_km2", sa.Double(), nullable=False, comment="Surface area"),
        sa.CheckConstraint("area_km2 > 0", name="ck_stratum_area"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_stratum_load_id"),
        sa.PrimaryKeyConstraint("id", name="pk_stratum"),
        comment="A part of a survey's area that is sampled as one",
    )
    op.create_index("ix_stratum_load_id", "stratum", ["load_id"])
    op.create_table(
        "haul",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("survey", sa.Text(), nullable=False, comment="The survey"),
        sa.Column(
            "code",
            sa.Text(),
            nullable=False,
            comment="Key in the survey and year. DATRAS: year:quarter:country:ship:gear:station:number",
        ),
        sa.Column("year", sa.Integer(), nullable=False, comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("country", sa.Text(), comment="Country of the vessel"),
        sa.Column("vessel", sa.Text(), comment="Vessel code"),
        sa.Column("gear", sa.Text(), comment="Gear code"),
        sa.Column("stratum", sa.Text(), comment="Stratum code"),
        sa.Column("area", sa.Text(), comment="Area code; the statistical rectangle in DATRAS"),
        sa.Column("duration_min", sa.Double(), comment="Time fished"),
        sa.Column("swept_area_km2", sa.Double(), comment="Area swept, if reported"),
        sa.Column("distance_m", sa.Double(), comment="Distance towed"),
        sa.Column("door_spread_m", sa.Double(), comment="Distance between the doors"),
        sa.Column("wing_spread_m", sa.Double(), comment="Distance between the wings"),
        sa.Column("latitude", sa.Double(), comment="At the start, in degrees north"),
        sa.Column("longitude", sa.Double(), comment="At the start, in degrees east"),
        sa.Column("depth_m", sa.Double(), comment="Bottom depth"),
        sa.Column("valid", sa.Boolean(), nullable=False, comment="Whether the haul counts in totals and indices"),
        sa.Column("validity", sa.Text(), comment="The source's own validity code"),
        sa.Column("data_type", sa.Text(), comment="DATRAS DataType, which says how numbers were reported"),
        sa.Column("standard_species_code", sa.Text(), comment="DATRAS code for which standard species were recorded"),
        sa.Column("bycatch_species_code", sa.Text(), comment="DATRAS code for which other species were recorded"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_haul_period"
        ),
        sa.CheckConstraint("duration_min >= 0 AND swept_area_km2 >= 0", name="ck_haul_effort"),
        sa.CheckConstraint("latitude BETWEEN -90 AND 90 AND longitude BETWEEN -180 AND 360", name="ck_haul_position"),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_haul_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_haul_quarter"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_haul_load_id"),
        sa.ForeignKeyConstraint(["survey"], ["survey.code"], name="fk_haul_survey"),
        sa.PrimaryKeyConstraint("id", name="pk_haul"),
        comment="One tow or set. A valid haul with no catch row for a species caught none of it",
    )
    op.create_index("ix_haul_load_id", "haul", ["load_id"])
    op.create_index("ix_haul_survey_code", "haul", ["survey", "code"])
    op.create_table(
        "catch",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), comment="The stock, if the file was loaded for one"),
        sa.Column("aphia_id", sa.Integer(), comment="WoRMS AphiaID, by which stocks pick rows of an archive"),
        sa.Column("tsn", sa.Integer(), comment="ITIS serial number, by which stocks pick rows of an archive"),
        sa.Column("survey", sa.Text(), comment="Survey code, if known"),
        sa.Column("haul", sa.Text(), comment="Code of the haul within its survey, if known"),
        sa.Column("year", sa.Integer(), comment="Year of the haul, if given"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("validity", sa.Text(), comment="The source's own code for what was recorded, such as DATRAS SpecVal"),
        sa.Column("count", sa.Double(), comment="Number in the whole haul"),
        sa.Column("weight_kg", sa.Double(), comment="Weight in the whole haul"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_catch_sex"),
        sa.CheckConstraint("count >= 0 AND weight_kg >= 0", name="ck_catch_amount"),
        sa.CheckConstraint("stock_id IS NOT NULL OR aphia_id IS NOT NULL OR tsn IS NOT NULL", name="ck_catch_owner"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_catch_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_catch_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_catch"),
        comment="The catch of one species, sex and sorting category in one haul",
    )
    op.create_index(
        "ix_catch_aphia_id",
        "catch",
        ["aphia_id"],
        sqlite_where=sa.text("aphia_id IS NOT NULL"),
        postgresql_where=sa.text("aphia_id IS NOT NULL"),
    )
    op.create_index("ix_catch_load_id", "catch", ["load_id"])
    op.create_index(
        "ix_catch_stock_id",
        "catch",
        ["stock_id"],
        sqlite_where=sa.text("stock_id IS NOT NULL"),
        postgresql_where=sa.text("stock_id IS NOT NULL"),
    )
    op.create_index(
        "ix_catch_tsn",
        "catch",
        ["tsn"],
        sqlite_where=sa.text("tsn IS NOT NULL"),
        postgresql_where=sa.text("tsn IS NOT NULL"),
    )
    op.create_table(
        "length_sample",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), comment="The stock, if the file was loaded for one"),
        sa.Column("aphia_id", sa.Integer(), comment="WoRMS AphiaID, by which stocks pick rows of an archive"),
        sa.Column("tsn", sa.Integer(), comment="ITIS serial number, by which stocks pick rows of an archive"),
        sa.Column("survey", sa.Text(), comment="Survey code, if known"),
        sa.Column("haul", sa.Text(), comment="Code of the haul within its survey, if known"),
        sa.Column("name", sa.Text(), comment="The sample's own label, or its sorting category"),
        sa.Column("year", sa.Integer(), nullable=False, comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("gear", sa.Text(), comment="Gear code"),
        sa.Column("area", sa.Text(), comment="Area code"),
        sa.Column("length_type", sa.Text(), comment="How the animals were measured, if stated"),
        sa.Column("measure", sa.Text(), nullable=False, comment="Whether its counts are numbers or proportions"),
        sa.Column(
            "valid", sa.Boolean(), nullable=False, comment="Whether both the haul and the sample count in totals"
        ),
        sa.Column("raising_factor", sa.Double(), comment="Number caught for each one measured"),
        sa.Column("sample_weight_kg", sa.Double(), comment="Weight of the sample"),
        sa.Column("catch_weight_kg", sa.Double(), comment="Weight of the catch it was drawn from"),
        sa.CheckConstraint("measure IN ('count', 'proportion')", name="ck_length_sample_measure"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_length_sample_sex"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_length_sample_period"
        ),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_length_sample_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_length_sample_quarter"),
        sa.CheckConstraint(
            "raising_factor >= 0 AND (raising_factor IS NOT NULL OR NOT valid)", name="ck_length_sample_raising"
        ),
        sa.CheckConstraint(
            "stock_id IS NOT NULL OR aphia_id IS NOT NULL OR tsn IS NOT NULL", name="ck_length_sample_owner"
        ),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_length_sample_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_length_sample_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_length_sample"),
        comment="Animals of one sex that were measured together and share a raising factor",
    )
    op.create_index(
        "ix_length_sample_aphia_id",
        "length_sample",
        ["aphia_id"],
        sqlite_where=sa.text("aphia_id IS NOT NULL"),
        postgresql_where=sa.text("aphia_id IS NOT NULL"),
    )
    op.create_index("ix_length_sample_load_id", "length_sample", ["load_id"])
    op.create_index(
        "ix_length_sample_stock_id",
        "length_sample",
        ["stock_id"],
        sqlite_where=sa.text("stock_id IS NOT NULL"),
        postgresql_where=sa.text("stock_id IS NOT NULL"),
    )
    op.create_index(
        "ix_length_sample_tsn",
        "length_sample",
        ["tsn"],
        sqlite_where=sa.text("tsn IS NOT NULL"),
        postgresql_where=sa.text("tsn IS NOT NULL"),
    )
    op.create_index(
        "ix_length_sample_tsn_alone",
        "length_sample",
        ["load_id"],
        sqlite_where=sa.text("aphia_id IS NULL AND tsn IS NOT NULL"),
        postgresql_where=sa.text("aphia_id IS NULL AND tsn IS NOT NULL"),
    )
    op.create_table(
        "length_count",
        sa.Column(
            "sample_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False, comment="The sample"
        ),
        sa.Column(
            "length_mm", sa.Double(), nullable=False, comment="Lower bound of the class, or the length as measured"
        ),
        sa.Column("width_mm", sa.Double(), comment="Class width; 0 for a length as measured; null for a plus group"),
        sa.Column("count", sa.Double(), nullable=False, comment="Number measured, before raising; may be fractional"),
        sa.CheckConstraint("length_mm >= 0 AND width_mm >= 0 AND count >= 0", name="ck_length_count_amount"),
        sa.ForeignKeyConstraint(["sample_id"], ["length_sample.id"], name="fk_length_count_sample_id"),
        sa.PrimaryKeyConstraint("sample_id", "length_mm", name="pk_length_count"),
        comment="The raw count in one length class of a sample. The largest table, so it is kept narrow",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "fish",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer(), comment="The stock, if the file was loaded for one"),
        sa.Column("aphia_id", sa.Integer(), comment="WoRMS AphiaID, by which stocks pick rows of an archive"),
        sa.Column("tsn", sa.Integer(), comment="ITIS serial number, by which stocks pick rows of an archive"),
        sa.Column("survey", sa.Text(), comment="Survey code, if known"),
        sa.Column("haul", sa.Text(), comment="Code of the haul within its survey, if known"),
        sa.Column("year", sa.Integer(), nullable=False, comment="Calendar year; of its start, for a period"),
        sa.Column("quarter", sa.Integer(), comment="Quarter, if known; a survey's own label where it has one"),
        sa.Column("month", sa.Integer(), comment="Month, if the observation lies within a known one"),
        sa.Column("start_date", sa.Date(), comment="First day, if known to the day"),
        sa.Column("end_date", sa.Date(), comment="Last day, inclusive; equals start_date for a single day"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("area", sa.Text(), comment="Area code"),
        sa.Column("length_mm", sa.Double(), comment="Lower bound of the class, or the length as measured"),
        sa.Column("width_mm", sa.Double(), comment="Class width; 0 for a length as measured"),
        sa.Column("age", sa.Double(), comment="Age in years"),
        sa.Column("age_is_plus", sa.Boolean(), comment="Whether the age is a plus group"),
        sa.Column("weight_kg", sa.Double(), comment="Weight of one animal"),
        sa.Column("maturity", sa.Text(), comment="The source's maturity code"),
        sa.Column("count", sa.Double(), comment="Number of animals that the row stands for"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_fish_sex"),
        sa.CheckConstraint(
            "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date", name="ck_fish_period"
        ),
        sa.CheckConstraint("length_mm >= 0 AND age >= 0 AND weight_kg >= 0 AND count >= 0", name="ck_fish_amount"),
        sa.CheckConstraint("month BETWEEN 1 AND 12", name="ck_fish_month"),
        sa.CheckConstraint("quarter BETWEEN 1 AND 4", name="ck_fish_quarter"),
        sa.CheckConstraint("stock_id IS NOT NULL OR aphia_id IS NOT NULL OR tsn IS NOT NULL", name="ck_fish_owner"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_fish_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_fish_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_fish"),
        comment="Animals that were aged or weighed one by one. Never added to the length counts",
    )
    op.create_index(
        "ix_fish_aphia_id",
        "fish",
        ["aphia_id"],
        sqlite_where=sa.text("aphia_id IS NOT NULL"),
        postgresql_where=sa.text("aphia_id IS NOT NULL"),
    )
    op.create_index("ix_fish_load_id", "fish", ["load_id"])
    op.create_index(
        "ix_fish_stock_id",
        "fish",
        ["stock_id"],
        sqlite_where=sa.text("stock_id IS NOT NULL"),
        postgresql_where=sa.text("stock_id IS NOT NULL"),
    )
    op.create_index(
        "ix_fish_tsn",
        "fish",
        ["tsn"],
        sqlite_where=sa.text("tsn IS NOT NULL"),
        postgresql_where=sa.text("tsn IS NOT NULL"),
    )
