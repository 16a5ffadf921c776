"""Greek and Cyrillic letters in LaTeX. Under pdflatex, neither can be typed without a language package."""

import unicodedata

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
        "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        strict=True,
    )
)
_AS_MATH = {letter: f"\\{name}" for letter, name in _GREEK.items()}
_AS_MATH |= {"ς": r"\varsigma", "ο": "o", "Υ": r"\Upsilon"}
_AS_MATH |= {x: rf"\mathrm{{{y}}}" for x, y in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}

# The AMS's Cyrillic font comes with every LaTeX. These are its letters, from three of its places on.
_CYRILLIC_RUNS = {0: "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя", 65: "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ"}
_CYRILLIC_RUNS[97] = _CYRILLIC_RUNS[65].lower()
_PLACES = {x: k for first, run in _CYRILLIC_RUNS.items() for k, x in enumerate(run, first)}
_PLACES |= {"Ь": 94, "Ъ": 95, "ь": 126, "ъ": 127}
_AS_MATH["ї"] = r"\ddot{\cyrillic{61}}"  # On the font's і without a dot.
# The kern keeps the font from joining two letters into a third, as it would make ц of т and с.
_CYRILLIC_FONT = (
    r"\DeclareFontFamily{U}{wncy}{}\DeclareFontShape{U}{wncy}{m}{n}{<->wncyr10}{}"
    r"\def\cyrillic#1{\text{\usefont{U}{wncy}{m}{n}\symbol{#1}\kern0pt}}"
)
_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0306": "breve", "\u0308": "ddot"}


def is_greek(word: str) -> bool:
    """Whether this is a Greek letter or its name."""
    return word in _GREEK or word in _GREEK.values()


def greek_letter(word: str) -> str | None:
    """μ for mu."""
    return next((letter for letter, name in _GREEK.items() if name == word), None)


def greek_name(letter: str) -> str | None:
    """mu for μ."""
    return _GREEK.get(letter)


def _command(letter: str) -> str | None:
    """What prints a letter in a formula, if it is Greek or Cyrillic."""
    if letter in _AS_MATH:
        return _AS_MATH[letter]
    if letter in _PLACES:
        return rf"\cyrillic{{{_PLACES[letter]}}}"
    base, *marks = list(unicodedata.normalize("NFKD", letter))
    if base == letter and unicodedata.name(letter, "").startswith(("CYRILLIC", "GREEK")):
        return rf"\mathtt{{[U{{+}}{ord(letter):04X}]}}"  # No font that is always there has it.
    if base == letter or (command := _command(base)) is None or not _ACCENTS.keys() >= set(marks):
        return None
    for mark in marks:
        command = rf"\{_ACCENTS[mark]}{{{command}}}"
    return command


def for_pdflatex(latex: str) -> str:
    """The LaTeX with commands for its Greek and Cyrillic letters, after the definition that they need."""
    commands = {letter: _command(letter) for letter in set(latex) if not letter.isascii()}
    table = {ord(letter): rf"\ensuremath{{{x}}}" for letter, x in commands.items() if x}
    needs_font = any("cyrillic" in command for command in table.values())
    return (_CYRILLIC_FONT + "\n" if needs_font else "") + latex.translate(table)
