"""Small DATRAS exchange files."""

KEY = {"Survey": "BITS", "Quarter": 1, "Country": "DEN", "Ship": "DAN2", "Gear": "TVL", "StNo": "-9", "HaulNo": 1}
KEY |= {"Year": 2020}
ANIMAL = {"SpecCodeType": "W", "SpecCode": 126436, "Sex": "-9", "LngtCode": "1", "LngtClass": 30}


def hh(**changes):
    own = {"Month": 2, "Day": 3, "HaulDur": 30, "ShootLat": 55.1, "ShootLong": -9, "StatRec": "35E7", "HaulVal": "V"}
    return {"RecordType": "HH", **KEY, **own, "DataType": "R", **changes}


def hl(**changes):
    own = {"SpecVal": 1, "TotalNo": "-9.00", "CatIdentifier": 1, "SubFactor": 1, "CatCatchWgt": -9, "HLNoAtLngt": 4}
    return {"RecordType": "HL", **KEY, **ANIMAL, **own, **changes}


def ca(**changes):
    return {"RecordType": "CA", **KEY, **ANIMAL, "AgeRings": 3, "CANoAtLngt": 1, "IndWgt": 250, **changes}


def exchange(*records, rename=None, without=()):
    lines, header = [], None
    for record in records:
        names = [name for name in record if name not in without]
        if names != header:
            header = names
            lines.append(",".join((rename or {}).get(name, name) for name in names))
        lines.append(",".join(str(record[name]) for name in names))
    return "\n".join(lines) + "\n"
