"""Format 0001: the tables of the schedules schema."""

import sqlalchemy as sa
from alembic import op


def create() -> None:
    op.create_table(
        "schedule",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("name", sa.Text(), nullable=False, comment="The name used in commands"),
        sa.Column("cron", sa.Text(), nullable=False, comment="Five-field cron expression"),
        sa.Column("time_zone", sa.Text(), nullable=False, comment="IANA time zone in which the expression is read"),
        sa.Column("stock_id", sa.Integer(), comment="The stock; null for all"),
        sa.Column("user_name", sa.Text(), nullable=False, comment="The account that did it"),
        sa.Column("added_at", sa.DateTime(), nullable=False, comment="When it was added, in UTC"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_schedule_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_schedule"),
        sa.UniqueConstraint("name", name="uq_schedule_name"),
        comment="A standing order to reassess",
    )
    op.create_table(
        "firing",
        sa.Column("id", sa.Integer(), nullable=False, comment="Row number"),
        sa.Column("schedule_id", sa.Integer(), nullable=False, comment="The schedule"),
        sa.Column("due_at", sa.DateTime(), nullable=False, comment="When it fell due, in UTC"),
        sa.Column("status", sa.Text(), nullable=False, comment="running, succeeded or failed"),
        sa.Column("started_at", sa.DateTime(), nullable=False, comment="When it began, in UTC"),
        sa.Column("finished_at", sa.DateTime(), comment="When it ended, in UTC"),
        sa.CheckConstraint("status IN ('running', 'succeeded', 'failed')", name="ck_firing_status"),
        sa.ForeignKeyConstraint(["schedule_id"], ["schedule.id"], name="fk_firing_schedule_id"),
        sa.PrimaryKeyConstraint("id", name="pk_firing"),
        sa.UniqueConstraint("schedule_id", "due_at", name="uq_firing_schedule_id_due_at"),
        comment="One carrying out of a schedule",
    )
