"""When reassessment is due, each time that it was done, and what it found."""

import sqlalchemy as sa

from assess.store.schema.base import authorship, check, link, one_of, optional, required, serial_id, sex, table

known_fingerprint = table(
    "known_fingerprint",
    "A cache that spares reassessment the reading of unchanged data. Emptying it loses nothing",
    link("analysis", "The analysis", primary_key=True, autoincrement=False),
    required("basis", sa.Text, "Hash of the loads, stock, definition, upstream runs and software that were in force"),
    required("fingerprint", sa.Text, "The fingerprint that a run would have on that basis"),
)

_NOT_REMOVED = sa.text("state <> 'removed'")

schedule = table(
    "schedule",
    "A standing order to reassess",
    serial_id(),
    required("name", sa.Text, "The name used in commands"),
    required("state", sa.Text, "active, paused, or removed and kept for its log"),
    required("cron", sa.Text, "Five-field cron expression"),
    required("time_zone", sa.Text, "IANA time zone in which the expression is read"),
    link("stock", "The stock; null for all", nullable=True),
    optional("inbox", sa.Text, "Path of the archive to load first"),
    optional("report", sa.Text, "Path of the report to write after each firing, or of a folder for one on each stock"),
    required("timeout", sa.Double, "Seconds that one analysis may take to fit"),
    required("threshold", sa.Double, "Percentage by which an estimate must move to enter the digest"),
    optional("webhook", sa.Text, "URL to which digests are posted, or env:NAME for a variable that holds it"),
    *authorship("added"),
    one_of("state", "active", "paused", "removed"),
    check("limits", "timeout > 0 AND threshold >= 0"),
    sa.Index(None, "name", unique=True, sqlite_where=_NOT_REMOVED, postgresql_where=_NOT_REMOVED),
)

firing = table(
    "firing",
    "One carrying out of a schedule",
    serial_id(),
    link("schedule", "The schedule"),
    required("due_at", sa.DateTime, "When it fell due, in UTC"),
    required("status", sa.Text, "running, interrupted until a scheduler resumes it, succeeded or failed"),
    required("host", sa.Text, "The computer that last took it up"),
    required("takeovers", sa.Integer, "How often it was taken over from a dead scheduler"),
    required("runs_before", sa.Integer, "The highest run id when it was first taken up"),
    required("data_before", sa.DateTime, "The last change to the data when it was first taken up, in UTC"),
    required("started_at", sa.DateTime, "When it was last taken up, in UTC"),
    optional("finished_at", sa.DateTime, "When it ended, in UTC"),
    optional("summary", sa.Text, "Its digest in one line"),
    optional("delivery", sa.Text, "pending, delivered or abandoned; null with no webhook"),
    required("delivery_rounds", sa.Integer, "Rounds of attempts to post its digest"),
    optional("delivery_due_at", sa.DateTime, "When the next round is due, in UTC", index=True),
    optional("delivery_error", sa.Text, "Why the last round failed"),
    sa.UniqueConstraint("schedule_id", "due_at"),
    one_of("status", "running", "interrupted", "succeeded", "failed"),
    one_of("delivery", "pending", "delivered", "abandoned"),
)

digest_entry = table(
    "digest_entry",
    "One thing that a firing did or found",
    link("firing", "The firing", primary_key=True),
    required("position", sa.Integer, "Order within the digest", primary_key=True, autoincrement=False),
    required("event", sa.Text, "crossed, failed, blocked, vanished, moved, warning, loaded or rerun"),
    optional("stock", sa.Text, "Code of the stock concerned"),
    optional("analysis", sa.Text, "Name of the analysis concerned"),
    link("run", "The run concerned", nullable=True),
    link("load", "The load concerned", nullable=True),
    optional("quantity", sa.Text, "The quantity that moved, crossed or vanished"),
    optional("year", sa.Integer, "The year estimated"),
    *sex(),
    optional("old", sa.Double, "The estimate in the analysis's previous successful run"),
    optional("new", sa.Double, "The estimate in this run"),
    optional("unit", sa.Text, "The unit of the estimate"),
    required("message", sa.Text, "The finding, in words"),
    optional("code", sa.Text, "A stable name for the kind of finding"),
    optional("aspect", sa.Text, "size or fishing, if the entry is about a verdict"),
    optional("verdict", sa.Text, "The verdict after the firing"),
    one_of("event", "crossed", "failed", "blocked", "vanished", "moved", "warning", "loaded", "rerun"),
)
