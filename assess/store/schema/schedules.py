"""When reassessment is due, and each time that it was done."""

import sqlalchemy as sa

from assess.store.schema.base import authorship, link, one_of, optional, required, serial_id, table

schedule = table(
    "schedule",
    "A standing order to reassess",
    serial_id(),
    required("name", sa.Text, "The name used in commands", unique=True),
    required("cron", sa.Text, "Five-field cron expression"),
    required("time_zone", sa.Text, "IANA time zone in which the expression is read"),
    link("stock", "The stock; null for all", nullable=True),
    *authorship("added"),
)

firing = table(
    "firing",
    "One carrying out of a schedule",
    serial_id(),
    link("schedule", "The schedule"),
    required("due_at", sa.DateTime, "When it fell due, in UTC"),
    required("status", sa.Text, "running, succeeded or failed"),
    required("started_at", sa.DateTime, "When it began, in UTC"),
    optional("finished_at", sa.DateTime, "When it ended, in UTC"),
    sa.UniqueConstraint("schedule_id", "due_at"),
    one_of("status", "running", "succeeded", "failed"),
)
