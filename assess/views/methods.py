"""A method's help, drawn from its declaration."""

import json

import pandas as pd
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from assess.methods.contract import FromRun
from assess.methods.registry import all_methods, method_named
from assess.views.table import Table


def method_table() -> pd.DataFrame:
    rows = [(m.name, m.version, ", ".join(m.quantities), m.summary) for m in all_methods().values()]
    return Table("", method=str, version=int, quantities=str, summary=str).frame(rows)


def _default(info: FieldInfo) -> str | None:
    if info.is_required():
        return "required"
    default = info.get_default(call_default_factory=True)
    return default if default is None or isinstance(default, str) else json.dumps(to_jsonable_python(default))


def setting_table(name: str) -> pd.DataFrame:
    method = method_named(name)
    rows = [(key, _default(info), info.description) for key, info in method.settings.model_fields.items()]
    rows += [
        (key, None if source.optional else "required", 'The result of another analysis: {from="ANALYSIS"}')
        for key, source in method.inputs.items()
        if isinstance(source, FromRun)
    ]
    rows += [
        (key, None, f"Use only rows with this {key.replace('_', ' ')}, or any in a list")
        for key in method.selectors
        if key not in method.settings.model_fields
    ]
    rows += [(variant.setting, None, f"{variant.value}: {variant.description}") for variant in method.variants]
    return Table("", setting=str, default=str, description=str).frame(rows)


def introduction(name: str) -> str:
    method = method_named(name)
    kinds = dict.fromkeys(source.kind for source in method.inputs.values() if not isinstance(source, FromRun))
    return "\n".join(
        [
            f"{method.name}, version {method.version}: {method.summary}",
            *(f"Version {each.version}: {each.reason}" for each in method.amendments),
            f"Source: {method.citation}",
            f"Reads: {', '.join(kinds) or 'no observations'}",
            f"Figures: {', '.join(plot.name for plot in method.plots)}",
            "Quantities:",
            *(f"  {quantity}: {meaning}" for quantity, meaning in method.quantities.items()),
        ]
    )
