"""The codes of species that trawl surveys often catch, so that a name is enough to define their stocks."""

from assess.support.errors import AssessError

# AphiaID and ITIS serial number, as the ICES DATRAS archives pair them.
CODES = {
    "Clupea harengus": (126417, 161722),
    "Dicentrarchus labrax": (126975, 170317),
    "Engraulis encrasicolus": (126426, 161831),
    "Gadus morhua": (126436, 164712),
    "Glyptocephalus cynoglossus": (127136, 172873),
    "Limanda limanda": (127139, 172881),
    "Lophius piscatorius": (126555, 164501),
    "Melanogrammus aeglefinus": (126437, 164744),
    "Merlangius merlangus": (126438, 164758),
    "Merluccius merluccius": (126484, 164795),
    "Micromesistius poutassou": (126439, 164774),
    "Microstomus kitt": (127140, 172888),
    "Molva molva": (126461, 164760),
    "Platichthys flesus": (127141, 172894),
    "Pleuronectes platessa": (127143, 172902),
    "Pollachius pollachius": (126440, 164728),
    "Pollachius virens": (126441, 164727),
    "Sardina pilchardus": (126421, 161813),
    "Scomber scombrus": (127023, 172414),
    "Scophthalmus rhombus": (127150, 172749),
    "Solea solea": (127160, 173001),
    "Sprattus sprattus": (126425, 161789),
    "Trachurus trachurus": (126822, 168588),
    "Trisopterus esmarkii": (126444, 164756),
}


def completed_codes(name: str | None, aphia: int | None, tsn: int | None) -> tuple[int | None, int | None]:
    """Fills in what is not given. Archives use either code, and a stock with one alone would miss rows."""
    meant = {
        known: f"The species is {known}" for known in CODES if (name or "").lower().split() == known.lower().split()
    }
    by_code = {known: f"AphiaID {aphia} is {known}" for known, codes in CODES.items() if aphia == codes[0]}
    by_code |= {known: f"TSN {tsn} is {known}" for known, codes in CODES.items() if tsn == codes[1]}
    if len(meant := meant | by_code) > 1:
        raise AssessError(f"{', but '.join(meant.values())}. A stock is one species; correct or leave out the slip.")
    # Beside a code that is not listed here, the name alone is no reason to add another.
    if not meant or (not by_code and (aphia or tsn)):
        return aphia, tsn
    known_aphia, known_tsn = CODES[next(iter(meant))]
    return aphia or known_aphia, tsn or known_tsn
