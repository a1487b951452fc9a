"""Format 0001: the tables of the schedules schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "known_fingerprint",
        sa.Column("analysis_id", sa.Integer(), autoincrement=False, nullable=False, comment="The analysis"),
        sa.Column(
            "basis",
            sa.Text(),
            nullable=False,
            comment="Hash of the loads, stock, definition, upstream runs and software that were in force",
        ),
        sa.Column(
            "fingerprint", sa.Text(), nullable=False, comment="The fingerprint that a run would have on that basis"
        ),
        sa.ForeignKeyConstraint(["analysis_id"], ["analysis.id"], name="fk_known_fingerprint_analysis_id"),
        sa.PrimaryKeyConstraint("analysis_id", name="pk_known_fingerprint"),
        comment="A cache that spares reassessment the reading of unchanged data. Emptying it loses nothing",
    )
    op.create_table(
        "schedule",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("name", sa.Text(), nullable=False, comment="The name used in commands"),
        sa.Column("state", sa.Text(), nullable=False, comment="active, paused, or removed and kept for its log"),
        sa.Column("cron", sa.Text(), nullable=False, comment="Five-field cron expression"),
        sa.Column("time_zone", sa.Text(), nullable=False, comment="IANA time zone in which the expression is read"),
        sa.Column("stock_id", sa.Integer(), comment="The stock; null for all"),
        sa.Column("inbox", sa.Text(), comment="Path of the archive to load first"),
        sa.Column(
            "report",
            sa.Text(),
            comment="Path of the report to write after each firing, or of a folder for one on each stock",
        ),
        sa.Column("timeout", sa.Double(), nullable=False, comment="Seconds that one analysis may take to fit"),
        sa.Column(
            "threshold",
            sa.Double(),
            nullable=False,
            comment="Percentage by which an estimate must move to enter the digest",
        ),
        sa.Column(
            "webhook", sa.Text(), comment="URL to which digests are posted, or env:NAME for a variable that holds it"
        ),
        sa.Column("user_name", sa.Text(), nullable=False, comment="The account that did it"),
        sa.Column("added_at", sa.DateTime(), nullable=False, comment="When it was added, in UTC"),
        sa.CheckConstraint("state IN ('active', 'paused', 'removed')", name="ck_schedule_state"),
        sa.CheckConstraint("timeout > 0 AND threshold >= 0", name="ck_schedule_limits"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_schedule_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_schedule"),
        comment="A standing order to reassess",
    )
    op.create_index(
        "ix_schedule_name",
        "schedule",
        ["name"],
        unique=True,
        sqlite_where=sa.text("state <> 'removed'"),
        postgresql_where=sa.text("state <> 'removed'"),
    )
    op.create_table(
        "firing",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("schedule_id", sa.Integer(), nullable=False, comment="The schedule"),
        sa.Column("due_at", sa.DateTime(), nullable=False, comment="When it fell due, in UTC"),
        sa.Column(
            "status",
            sa.Text(),
            nullable=False,
            comment="running, interrupted until a scheduler resumes it, succeeded or failed",
        ),
        sa.Column("host", sa.Text(), nullable=False, comment="The computer that last took it up"),
        sa.Column(
            "takeovers", sa.Integer(), nullable=False, comment="How often it was taken over from a dead scheduler"
        ),
        sa.Column("runs_before", sa.Integer(), nullable=False, comment="The highest run id when it was first taken up"),
        sa.Column(
            "data_before",
            sa.DateTime(),
            nullable=False,
            comment="The last change to the data when it was first taken up, in UTC",
        ),
        sa.Column("started_at", sa.DateTime(), nullable=False, comment="When it was last taken up, in UTC"),
        sa.Column("finished_at", sa.DateTime(), comment="When it ended, in UTC"),
        sa.Column("summary", sa.Text(), comment="Its digest in one line"),
        sa.Column("delivery", sa.Text(), comment="pending, delivered or abandoned; null with no webhook"),
        sa.Column("delivery_rounds", sa.Integer(), nullable=False, comment="Rounds of attempts to post its digest"),
        sa.Column("delivery_due_at", sa.DateTime(), comment="When the next round is due, in UTC"),
        sa.Column("delivery_error", sa.Text(), comment="Why the last round failed"),
        sa.CheckConstraint("delivery IN ('pending', 'delivered', 'abandoned')", name="ck_firing_delivery"),
        sa.CheckConstraint("status IN ('running', 'interrupted', 'succeeded', 'failed')", name="ck_firing_status"),
        sa.ForeignKeyConstraint(["schedule_id"], ["schedule.id"], name="fk_firing_schedule_id"),
        sa.PrimaryKeyConstraint("id", name="pk_firing"),
        sa.UniqueConstraint("schedule_id", "due_at", name="uq_firing_schedule_id_due_at"),
        comment="One carrying out of a schedule",
    )
    op.create_index("ix_firing_delivery_due_at", "firing", ["delivery_due_at"])
    op.create_table(
        "digest_entry",
        sa.Column("firing_id", sa.Integer(), nullable=False, comment="The firing"),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False, comment="Order within the digest"),
        sa.Column(
            "event",
            sa.Text(),
            nullable=False,
            comment="crossed, failed, blocked, vanished, moved, warning, loaded or rerun",
        ),
        sa.Column("stock", sa.Text(), comment="Code of the stock concerned"),
        sa.Column("analysis", sa.Text(), comment="Name of the analysis concerned"),
        sa.Column("run_id", sa.Integer(), comment="The run concerned"),
        sa.Column("load_id", sa.Integer(), comment="The load concerned"),
        sa.Column("quantity", sa.Text(), comment="The quantity that moved, crossed or vanished"),
        sa.Column("year", sa.Integer(), comment="The year estimated"),
        sa.Column("sex", sa.Text(), comment="male or female; null if unknown or pooled"),
        sa.Column("old", sa.Double(), comment="The estimate in the analysis's previous successful run"),
        sa.Column("new", sa.Double(), comment="The estimate in this run"),
        sa.Column("unit", sa.Text(), comment="The unit of the estimate"),
        sa.Column("message", sa.Text(), nullable=False, comment="The finding, in words"),
        sa.CheckConstraint(
            "event IN ('crossed', 'failed', 'blocked', 'vanished', 'moved', 'warning', 'loaded', 'rerun')",
            name="ck_digest_entry_event",
        ),
        sa.CheckConstraint("sex IN ('male', 'female')", name="ck_digest_entry_sex"),
        sa.ForeignKeyConstraint(["firing_id"], ["firing.id"], name="fk_digest_entry_firing_id"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_digest_entry_load_id"),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name="fk_digest_entry_run_id"),
        sa.PrimaryKeyConstraint("firing_id", "position", name="pk_digest_entry"),
        comment="One thing that a firing did or found",
    )
