"""Format 0001: the tables of the catalog schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "stock",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("code", sa.Text(), nullable=False, comment="The name used in commands"),
        sa.Column("species", sa.Text(), comment="Scientific or common name"),
        sa.Column("aphia_id", sa.Integer(), comment="WoRMS AphiaID"),
        sa.Column("tsn", sa.Integer(), comment="ITIS serial number"),
        sa.Column("length_unit", sa.Text(), nullable=False, comment="The unit in which lengths are typed and shown"),
        sa.Column("length_type", sa.Text(), comment="How the animal is measured, such as total or carapace"),
        sa.Column("season_start", sa.Integer(), nullable=False, comment="The month in which a fishing season starts"),
        sa.CheckConstraint("length_unit IN ('mm', 'cm')", name="ck_stock_length_unit"),
        sa.CheckConstraint("season_start BETWEEN 1 AND 12", name="ck_stock_season_start"),
        sa.PrimaryKeyConstraint("id", name="pk_stock"),
        sa.UniqueConstraint("code", name="uq_stock_code"),
        comment="A species in a place: the unit that is assessed",
    )
    op.create_table(
        "stock_survey",
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("survey", sa.Text(), nullable=False, comment="Survey code, which need not be loaded yet"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_stock_survey_stock_id"),
        sa.PrimaryKeyConstraint("stock_id", "survey", name="pk_stock_survey"),
        comment="The surveys from which a stock picks rows; all of them, if it names none",
    )
    op.create_table(
        "stock_area",
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("area", sa.Text(), nullable=False, comment="Area code, as the archive spells it"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_stock_area_stock_id"),
        sa.PrimaryKeyConstraint("stock_id", "area", name="pk_stock_area"),
        comment="The areas from which a stock picks rows of an archive; all of them, if it names none",
    )
    op.create_table(
        "stock_alias",
        sa.Column("alias", sa.Text(), nullable=False, comment="The other code"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_stock_alias_stock_id"),
        sa.PrimaryKeyConstraint("alias", name="pk_stock_alias"),
        comment="Other codes by which a stock has been known",
    )
    op.create_index("ix_stock_alias_stock_id", "stock_alias", ["stock_id"])
    op.create_table(
        "content",
        sa.Column("sha256", sa.Text(), nullable=False, comment="SHA-256 of the whole, uncompressed"),
        sa.Column("part", sa.Integer(), autoincrement=False, nullable=False, comment="Position of the part, from 0"),
        sa.Column("size", sa.Integer(), nullable=False, comment="Bytes in the part, uncompressed"),
        sa.Column("data", sa.LargeBinary(), nullable=False, comment="The part, as one Zstandard frame"),
        sa.PrimaryKeyConstraint("sha256", "part", name="pk_content"),
        comment="Loaded files and the tables of runs, each stored once, in compressed parts",
    )
    op.create_table(
        "dataset",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("kind", sa.Text(), nullable=False, comment="The kind of file, as given to the load command"),
        sa.Column("scope", sa.Text(), nullable=False, comment="Code of the one stock it was loaded for, else empty"),
        sa.Column(
            "name", sa.Text(), nullable=False, comment="The name given, else the file's name without its extension"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_dataset"),
        sa.UniqueConstraint("kind", "scope", "name", name="uq_dataset_kind_scope_name"),
        comment="A named body of data, of which each load is one version",
    )
    op.create_table(
        "load",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("dataset_id", sa.Integer(), comment="The dataset, set on publication"),
        sa.Column("version", sa.Integer(), comment="Version of the dataset, from 1, set on publication"),
        sa.Column("file_name", sa.Text(), nullable=False, comment="Name of the file, without its folder"),
        sa.Column("sha256", sa.Text(), nullable=False, comment="SHA-256 of the file, and its key in content"),
        sa.Column("options", sa.JSON(), nullable=False, comment="The options that shaped the reading"),
        sa.Column("notes", sa.JSON(), nullable=False, comment="Warnings, and the defaults that were applied"),
        sa.Column("row_counts", sa.JSON(), nullable=False, comment="Rows written, by table"),
        sa.Column("totals", sa.JSON(), nullable=False, comment="Totals by year, for comparison with the next version"),
        sa.Column("user_name", sa.Text(), nullable=False, comment="The account that did it"),
        sa.Column("started_at", sa.DateTime(), nullable=False, comment="When it was started, in UTC"),
        sa.Column(
            "claim",
            sa.Integer(),
            nullable=False,
            comment="Names the lock held by the process that writes it, which shows that it is alive",
        ),
        sa.Column("published_at", sa.DateTime(), comment="When its rows became visible, in UTC"),
        sa.Column("retracted_at", sa.DateTime(), comment="When it was withdrawn, in UTC"),
        sa.Column("retracted_by", sa.Text(), comment="The account that withdrew it"),
        sa.Column("retraction_reason", sa.Text(), comment="Why it was withdrawn"),
        sa.CheckConstraint(
            "(published_at IS NULL) = (version IS NULL) AND (version IS NULL) = (dataset_id IS NULL)",
            name="ck_load_publication",
        ),
        sa.CheckConstraint("retracted_at IS NULL OR published_at IS NOT NULL", name="ck_load_retraction"),
        sa.ForeignKeyConstraint(["dataset_id"], ["dataset.id"], name="fk_load_dataset_id"),
        sa.PrimaryKeyConstraint("id", name="pk_load"),
        sa.UniqueConstraint("dataset_id", "version", name="uq_load_dataset_id_version"),
        comment="One reading of one file. Its rows are invisible until it is published",
        sqlite_autoincrement=True,
    )
    op.create_index("ix_load_published_at", "load", ["published_at"])
    op.create_index("ix_load_retracted_at", "load", ["retracted_at"])
    op.create_index("ix_load_sha256", "load", ["sha256"])
    op.create_table(
        "load_warning",
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load"),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False, comment="Order within the load"),
        sa.Column("message", sa.Text(), nullable=False, comment="The finding, in words"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_load_warning_load_id"),
        sa.PrimaryKeyConstraint("load_id", "position", name="pk_load_warning"),
        comment="What was found on setting a new load beside the data in force, such as repeated rows",
    )
    op.create_table(
        "rejected_row",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Load id * 2^32 + row number in the load",
        ),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load that brought the row"),
        sa.Column("line", sa.Integer(), nullable=False, comment="Line of the file"),
        sa.Column("column_name", sa.Text(), nullable=False, comment="Column at fault"),
        sa.Column("value", sa.Text(), nullable=False, comment="The cell, as written"),
        sa.Column("reason", sa.Text(), nullable=False, comment="Cause and remedy"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_rejected_row_load_id"),
        sa.PrimaryKeyConstraint("id", name="pk_rejected_row"),
        comment="Faults in rows that a load was told to skip",
    )
    op.create_index("ix_rejected_row_load_id", "rejected_row", ["load_id"])
