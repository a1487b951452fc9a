"""Format 0001: the tables of the results schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "plan",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("name", sa.Text(), nullable=False, comment="The file's name without its extension"),
        sa.Column("text", sa.Text(), nullable=False, comment="The TOML, as written"),
        sa.Column("user_name", sa.Text(), nullable=False, comment="The account that did it"),
        sa.Column("added_at", sa.DateTime(), nullable=False, comment="When it was added, in UTC"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_plan_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_plan"),
        comment="One version of the file that lists a stock's analyses",
    )
    op.create_index("ix_plan_stock_id", "plan", ["stock_id"])
    op.create_table(
        "analysis",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("name", sa.Text(), nullable=False, comment="Name within the stock"),
        sa.Column("plan_id", sa.Integer(), comment="The plan that defines it; null if it was run by hand"),
        sa.Column(
            "definition", sa.JSON(), nullable=False, comment="Method, grouping, selection and settings for its next run"
        ),
        sa.Column("active", sa.Boolean(), nullable=False, comment="Whether reassessment keeps it up to date"),
        sa.ForeignKeyConstraint(["plan_id"], ["plan.id"], name="fk_analysis_plan_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_analysis_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_analysis"),
        sa.UniqueConstraint("stock_id", "name", name="uq_analysis_stock_id_name"),
        comment="A named method with settings, on a stock",
    )
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("analysis_id", sa.Integer(), nullable=False, comment="The analysis"),
        sa.Column("version", sa.Integer(), nullable=False, comment="Version of the analysis, from 1"),
        sa.Column("method", sa.Text(), nullable=False, comment="Name of the method"),
        sa.Column(
            "method_version", sa.Integer(), nullable=False, comment="Raised whenever the method's results change"
        ),
        sa.Column(
            "status",
            sa.Text(),
            nullable=False,
            comment="failed: the data or settings were at fault. crashed: something else was",
        ),
        sa.Column("error", sa.Text(), comment="Why it did not succeed"),
        sa.Column("definition", sa.JSON(), nullable=False, comment="The analysis as it was asked for"),
        sa.Column(
            "job",
            sa.JSON(),
            nullable=False,
            comment="Seed, units, and each group's resolved settings with their sources",
        ),
        sa.Column(
            "fingerprint", sa.Text(), nullable=False, comment="Hash of method version, settings, seed and input content"
        ),
        sa.Column("data_as_of", sa.DateTime(), nullable=False, comment="The state of the data that it read, in UTC"),
        sa.Column("software", sa.JSON(), nullable=False, comment="Versions of Python and the numerical packages"),
        sa.Column("seconds", sa.Double(), nullable=False, comment="Time taken to fit"),
        sa.Column("user_name", sa.Text(), nullable=False, comment="The account that did it"),
        sa.Column("finished_at", sa.DateTime(), nullable=False, comment="When it was finished, in UTC"),
        sa.Column(
            "seal",
            sa.Text(),
            comment="SHA-256 of all that the run stored. Once it is set, nothing of the run can change",
        ),
        sa.CheckConstraint("status IN ('succeeded', 'unconverged', 'failed', 'crashed')", name="ck_run_status"),
        sa.ForeignKeyConstraint(["analysis_id"], ["analysis.id"], name="fk_run_analysis_id"),
        sa.PrimaryKeyConstraint("id", name="pk_run"),
        sa.UniqueConstraint("analysis_id", "version", name="uq_run_analysis_id_version"),
        comment="One version of an analysis, written whole when it finishes",
    )
    op.create_table(
        "run_table",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run"),
        sa.Column("role", sa.Text(), nullable=False, comment="input or fitted"),
        sa.Column("name", sa.Text(), nullable=False, comment="The method's name for the table"),
        sa.Column("sha256", sa.Text(), nullable=False, comment="Its key in content"),
        sa.Column("row_count", sa.Integer(), nullable=False, comment="Rows in the table"),
        sa.CheckConstraint("role IN ('input', 'fitted')", name="ck_run_table_role"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_run_table_run_id"),
        sa.PrimaryKeyConstraint("run_id", "role", "name", name="pk_run_table"),
        comment="A table that a run read or fitted",
    )
    op.create_index("ix_run_table_sha256", "run_table", ["sha256"])
    op.create_table(
        "run_load",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run"),
        sa.Column("load_id", sa.Integer(), nullable=False, comment="The load"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_run_load_load_id"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_run_load_run_id"),
        sa.PrimaryKeyConstraint("run_id", "load_id", name="pk_run_load"),
        comment="The loads from which a run took data or settings",
    )
    op.create_table(
        "run_upstream",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run"),
        sa.Column("upstream_id", sa.Integer(), nullable=False, comment="The run it drew on"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_run_upstream_run_id"),
        sa.ForeignKeyConstraint(["upstream_id"], ["run.id"], name="fk_run_upstream_upstream_id"),
        sa.PrimaryKeyConstraint("run_id", "upstream_id", name="pk_run_upstream"),
        comment="The runs from which a run took settings or tables",
    )
    op.create_table(
        "estimate",
        sa.Column(
            "id",
            sa.BigInteger().with_variant(sa.Integer(), "sqlite"),
            autoincrement=False,
            nullable=False,
            comment="Run id * -2^32, or load id * 2^32, plus row number",
        ),
        sa.Column("stock_id", sa.Integer(), nullable=False, comment="The stock"),
        sa.Column("run_id", sa.Integer(), comment="The run, if computed"),
        sa.Column("load_id", sa.Integer(), comment="The load, if imported"),
        sa.Column("quantity", sa.Text(), nullable=False, comment="What was estimated, such as Z, M or biomass"),
        sa.Column("year", sa.Integer(), comment="The year estimated, which is not the year of assessment"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("label", sa.Text(), comment="Tells a quantity's parts apart; null on the headline value"),
        sa.Column("value", sa.Double(), nullable=False, comment="The estimate"),
        sa.Column("se", sa.Double(), comment="Its standard error"),
        sa.Column("lower", sa.Double(), comment="Lower end of its 95% interval"),
        sa.Column("upper", sa.Double(), comment="Upper end of its 95% interval"),
        sa.Column("unit", sa.Text(), comment="Its unit"),
        sa.Column("assessment", sa.Text(), comment="Name of the earlier assessment"),
        sa.Column("assessment_year", sa.Integer(), comment="The year in which the earlier assessment was made"),
        sa.Column("method", sa.Text(), comment="Method of the earlier assessment"),
        sa.Column("description", sa.Text(), comment="The earlier assessment's own words for the series"),
        sa.Column(
            "reported_unit", sa.Text(), comment="The unit as the earlier assessment wrote it, before any conversion"
        ),
        sa.Column("purpose", sa.Text(), comment="What the earlier assessment was for, such as advice"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_estimate_sex"),
        sa.CheckConstraint("(load_id IS NULL) = (assessment IS NULL)", name="ck_estimate_assessment"),
        sa.CheckConstraint("(run_id IS NULL) <> (load_id IS NULL)", name="ck_estimate_origin"),
        sa.CheckConstraint("se >= 0 AND lower <= upper", name="ck_estimate_uncertainty"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_estimate_load_id"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_estimate_run_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_estimate_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_estimate"),
        comment="One estimated value, computed by a run or imported from an earlier assessment",
    )
    op.create_index("ix_estimate_load_id", "estimate", ["load_id"])
    op.create_index("ix_estimate_run_id", "estimate", ["run_id"])
    op.create_index("ix_estimate_stock_id_quantity", "estimate", ["stock_id", "quantity"])
    op.create_table(
        "diagnostic",
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run"),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False, comment="Order within the run"),
        sa.Column("year", sa.Integer(), comment="Year of the group concerned"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("level", sa.Text(), nullable=False, comment="note, warning, or error for a group with no estimate"),
        sa.Column("code", sa.Text(), nullable=False, comment="A stable name for the kind of finding"),
        sa.Column("message", sa.Text(), nullable=False, comment="The finding, in words"),
        sa.CheckConstraint("level IN ('note', 'warning', 'error')", name="ck_diagnostic_level"),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_diagnostic_sex"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_diagnostic_run_id"),
        sa.PrimaryKeyConstraint("run_id", "position", name="pk_diagnostic"),
        comment="Something a reader of a run should know",
    )
    op.create_table(
        "acceptance",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("run_id", sa.Integer(), nullable=False, comment="The run"),
        sa.Column("note", sa.Text(), comment="Why, or on whose authority"),
        sa.Column("user_name", sa.Text(), nullable=False, comment="The account that did it"),
        sa.Column("accepted_at", sa.DateTime(), nullable=False, comment="When it was accepted, in UTC"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_acceptance_run_id"),
        sa.PrimaryKeyConstraint("id", name="pk_acceptance"),
        comment="A decision that a run is the one to use. The latest for an analysis stands",
    )
    op.create_index("ix_acceptance_run_id", "acceptance", ["run_id"])
