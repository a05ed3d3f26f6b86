"""Write VBA: literals, names, and the modules kept beside this file."""

import re
from importlib import resources

from xlalm.text import Language, Text

# The reserved identifiers of the VBA specification, then the names that a wrapper itself uses.
_TAKEN = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur
    cdate cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr
    date debug decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng
    deflngptr defobj defsng defstr defvar dim do doevents double each else elseif empty end endif
    enum eqv erase event exit false fix for friend function get global gosub goto if imp implements
    in input inputb int integer is lbound len lenb let like lineinput local lock long longlong longptr
    loop lset me mod new next not nothing null on open option optional or paramarray preserve print
    private pset public put raiseevent redim rem resume return rset scale seek select set sgn shared
    single spc static stop string sub tab then to true type typeof ubound unlock until variant wend
    while with withevents write xor
    application callingbook err errorwithreason forgetreason xlpy
"""
_PIECES_PER_LINE = 16


def name(wanted: str) -> str:
    """A name that VBA accepts for an argument."""
    return f"{wanted}_" if wanted.lower() in _TAKEN.split() else wanted


def literal(words: str) -> str:
    """An ASCII expression for any text, on lines that VBA can hold."""
    pieces = []
    for plain, other in re.findall(r"([ -~]+)|(.)", words, re.DOTALL):
        if plain:
            pieces.append('"' + plain.replace('"', '""') + '"')
        units = other.encode("utf-16-be")
        pieces += [f"ChrW({int.from_bytes(units[i : i + 2])})" for i in range(0, len(units), 2)]
    starts = range(0, len(pieces), _PIECES_PER_LINE)
    lines = (" & ".join(pieces[start : start + _PIECES_PER_LINE]) for start in starts)
    return " & _\n        ".join(lines) or '""'


def source(module: str, language: Language, **values: Text | str) -> str:
    """A .bas file of this package, with each {{name}} replaced by that value's literal."""
    code = resources.files(__package__).joinpath(f"{module}.bas").read_text("ascii")
    words = {key: v(language) if isinstance(v, Text) else v for key, v in values.items()}
    return re.sub(r"\{\{(\w+)\}\}", lambda found: literal(words[found[1]]), code)
