"""What kind of thing a type such as ``PowerTransformer`` or ``OH line`` names."""

import re

from outage_rates.support.spelling import word_key, words

_CODES = {
    "part": "s t ts tt",
    "dc": "dco dcc dclinesegment",
    "equipment": "tr tx xf xfr trf tf at cb ds sw gen gsu pst par cap sc ct vt pt ict",
    "line": "l ln lt tl ac aco acc oh ug ohl ugc ohtl aclinesegment",
}
_FORM_OF_CODE = {code: form for form, codes in _CODES.items() for code in codes.split()}

_LINE = r"(?:lines?|circuits?|cables?|feeders?|linhas?|lineas?|lignes?|\w*leitung|\w*kabel)"
_WORDS = {
    "equipment": r"\w*transf\w*|\w*trafo|\w*xfmr|xfrmr|\w*breakers?|brkr?|recloser|disconnect\w*"
    r"|isolators?|switch\w*|fuses?|bus(?:es)?|busbars?|bays?|couplers?|\w*reactors?|\w*capacitors?"
    r"|cap ?banks?|shunts?|\w*compensa\w*|condens\w*|svcs?|statcoms?|tcsc|facts|filters?"
    r"|phase ?(?:shift|angle)\w*|(?:quad\w* )?boosters?|regulators?|generat\w*|units?|turbines?"
    r"|var|windings?|farms?|solar"
    r"|(?:power )?plants?|machines?|motors?|batter(?:y|ies)|storage|convert[eo]rs?|inverters?"
    r"|rectifiers?|loads?|(?:sub)?stations?|arrest[eo]rs?|relays?|protection|traps?"
    r"|disj\w+|interruptor\w*|sec+ionador\w*|sectionneur|\w*schalter|barras?|barramento"
    r"|sammelschiene|trenner|drossel|\w*kondensator|\w*trasformatore"
    r"|reator\w*|ge(?:ne)?rador\w*|subesta\w+",
    "dc": r"(?:hv)?dc|cc|direct current|bipoles?|monopoles?",
    "part": r"(?:line)?(?:taps?|sections?|segments?)|tees?|spurs?|ramal|derivac\w+|tramo|trecho",
    "line": rf"\w*{_LINE}|overhead|underground|submarine|transmission|aere[ao]|subterrane[ao]",
}
_PATTERNS = {form: re.compile(rf"\b(?:{text})\b") for form, text in _WORDS.items()}


_KINDS = {
    "transformer": r"\w*tra(?:nsf|sf|fo)\w*|\w*xfmr|xfrmr|^(?:tr|tx|xfr?|trf|tf|at|gsu|ict)$",
    "breaker": r"\w*breakers?|brkr?|disj\w+|interruptor\w*|leistungsschalter|^cb$",
    "generator": r"ge(?:ne)?ra[td]\w*|^gen$",
    "capacitor": r"\w*capacitors?|cap ?banks?|^cap$",
}


def form_of(cell: str) -> str | None:
    """``line``, ``part`` (a tap or section), ``dc`` or ``equipment``; ``None`` if it is unknown."""
    if form := _FORM_OF_CODE.get(word_key(cell)):
        return form
    text = words(cell)
    forms = [form for form, pattern in _PATTERNS.items() if pattern.search(text)]
    # The last word decides between a generator line and a line reactor.
    if forms[:1] == ["equipment"] and re.search(rf"\b{_LINE}$(?<!de linha)(?<!de linea)", text):
        forms = forms[1:]
    return forms[0] if forms else None


def is_of_kind(cell: str, kind: str) -> bool:
    """Whether a type names the equipment that the user wants. An empty one is taken to."""
    pattern = _KINDS.get(kind.removeprefix("circuit "), rf"{re.escape(words(kind))}(?:e?s)?")
    return not cell or bool(re.search(rf"\b(?:{pattern})\b", words(cell)))
