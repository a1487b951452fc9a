"""Decides which column of a file holds which field."""

import re
from collections.abc import Mapping, Sequence

from assess.errors import AssessError, choices
from assess.ingest.fields import Field


def plain_name(header: str) -> str:
    return re.sub(r"[\W_]+", "_", header.lower()).strip("_")


def match_columns(
    file_name: str, headers: Sequence[str], fields: Sequence[Field], mapping: Mapping[str, str]
) -> dict[str, int]:
    """Field name to position. A mapping comes first, then the field's own name, then its synonyms."""
    names = [field.name for field in fields]
    plain = [plain_name(header) for header in headers]
    for name, header in mapping.items():
        if name not in names:
            raise AssessError(f"--map names the field {name!r}, which this kind lacks. {choices(name, names)}")
        if plain_name(header) not in plain:
            raise AssessError(f"{file_name} has no column {header!r} for --map. {choices(header, headers)}")

    matched: dict[str, int] = {}
    for spellings in (
        {name: (plain_name(header),) for name, header in mapping.items()},
        {name: (name,) for name in names},
        {field.name: field.synonyms for field in fields},
    ):
        for name, accepted in spellings.items():
            found = [at for at, header in enumerate(plain) if header in accepted and at not in matched.values()]
            if name in matched or not found:
                continue
            if len(found) > 1:
                rivals = " and ".join(repr(headers[at]) for at in found)
                raise AssessError(
                    f"{file_name}: the columns {rivals} could each be {name}. "
                    f"Rename one, or choose with --map {name}=COLUMN."
                )
            matched[name] = found[0]
    return matched
