"""Estimates get a type, findings a code and a remedy, imported stocks a description, and hauls a time of day."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

# Which F each method of format 0001 estimated.
BASES = {
    "selected": ("exploitation", "lbspr", "standing-stock", "yield-per-recruit"),
    "class-mean": ("length-cohort",),
    "last-class": ("integrated-length", "length-tag-m"),
    "tagged": ("tag-return",),
    "in-season": ("effective-release", "paulik-regression"),
    "harvest-rate": ("production",),
}
OF_FISHING = ("F", "E", "SPR", "F_over_M", "F/FMSY", "FMSY", "F35", "F0.1", "E0.1", "Fmax", "Emax")
SCENARIOS = ("yield", "catch", "biomass", "B/B0")
CODE = "A stable name for the kind of finding"


def _text(name: str, comment: str) -> sa.Column:
    return sa.Column(name, sa.Text, comment=comment)


def upgrade() -> None:
    _type_estimates()
    _describe_stocks()
    comment = "The format that it was written in, which says what its seal covers"
    op.add_column("run", sa.Column("format", sa.Integer, nullable=False, server_default="1", comment=comment))
    op.add_column("haul", sa.Column("daytime", sa.Boolean, comment="Whether it was made by day, if known"))
    op.add_column("load_warning", _text("code", CODE))
    for table in ("load_warning", "diagnostic"):
        comment = "Advice, and the option or command that carries it out"
        op.add_column(table, sa.Column("remedy", sa.JSON, comment=comment))
    op.add_column("digest_entry", _text("code", CODE))
    op.add_column("digest_entry", _text("aspect", "size or fishing, if the entry is about a verdict"))
    op.add_column("digest_entry", _text("verdict", "The verdict after the firing"))


def _type_estimates() -> None:
    with op.batch_alter_table("estimate") as altered:
        altered.add_column(_text("basis", "Which F a computed measure of fishing, or reference point, is"))
        altered.add_column(_text("role", "estimate, projection or scenario; null if imported"))
        altered.add_column(_text("includes", "The errors that a computed estimate's interval carries"))
        altered.add_column(_text("exact", "The inputs that a computed estimate takes as exact"))
        altered.create_check_constraint(op.f("ck_estimate_role"), "role IN ('estimate', 'projection', 'scenario')")
    estimate = sa.table("estimate", *map(sa.column, ("run_id", "quantity", "basis", "role")))
    run = sa.table("run", sa.column("id"), sa.column("method"))

    def updating(methods: tuple[str, ...], quantities: tuple[str, ...]) -> sa.Update:
        runs = sa.select(run.c.id).where(run.c.method.in_(methods))
        return estimate.update().where(estimate.c.run_id.in_(runs), estimate.c.quantity.in_(quantities))

    op.execute(estimate.update().where(estimate.c.run_id.is_not(None)).values(role="estimate"))
    op.execute(updating(("thompson-bell",), SCENARIOS).values(role="scenario"))
    for basis, methods in BASES.items():
        op.execute(updating(methods, OF_FISHING).values(basis=basis))


def _describe_stocks() -> None:
    wide = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "stock_description",
        sa.Column("id", wide, autoincrement=False, nullable=False, comment="Load id * 2^32 + row number in the load"),
        sa.Column("load_id", sa.Integer, nullable=False, comment="The load that brought the row"),
        sa.Column("stock_id", sa.Integer, nullable=False, comment="The stock"),
        _text("name", "The stock's full name"),
        _text("species", "Scientific or common name"),
        _text("region", "The sea or ecosystem"),
        _text("jurisdiction", "The body that manages it"),
        _text("management_plan", "The plan that it is managed under"),
        sa.ForeignKeyConstraint(["load_id"], ["load.id"], name="fk_stock_description_load_id"),
        sa.ForeignKeyConstraint(["stock_id"], ["stock.id"], name="fk_stock_description_stock_id"),
        sa.PrimaryKeyConstraint("id", name="pk_stock_description"),
        comment="What a file of past assessments says that a stock is",
    )
    for column in ("load_id", "stock_id"):
        op.create_index(f"ix_stock_description_{column}", "stock_description", [column])
