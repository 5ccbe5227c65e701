"""Keeping the names of two pieces of C apart, so that they can share one file."""

import re

# Comments, strings and #include lines, whose words name nothing.
_TEXT = r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|#\s*include[^\n]*'
_DIRECTIVE = re.compile(r"^\s*#\s*(?:define\s+(\w+))?(?:\\\n|[^\n])*", re.M)
_NAME = r"\b[A-Za-z_]\w*"
_RESERVED = re.compile(
    r"_\w+|u?int\w*_t|size_t|bool|char|const|double|enum|extern|float|inline|int|long|short|signed"
    r"|static|struct|typedef|union|unsigned|void|volatile"
)


def declared(source: str) -> set[str]:
    """The macros, and every name that is declared outside a function.

    >>> sorted(declared("#define N 2\\nstatic int a[N] = {1, 2}, b = N; int f(int x) { int y; }"))
    ['N', 'a', 'b', 'f']
    """
    code = re.sub(_TEXT, " ", source, flags=re.S)
    names = set(filter(None, _DIRECTIVE.findall(code)))
    code = re.sub(r"\benum\b[^{};()]*\{([^}]*)\}", r"\1;\g<0>", _DIRECTIVE.sub("", code))
    code, brackets = re.sub(r"\(\s*\*\s*(\w+)\s*\)\s*(?=[(\[])", r" \1 ", code), 1
    while brackets:
        code, brackets = re.subn(r"\{[^{}]*\}|\([^()]*\)|\[[^\[\]]*\]", " ", code)
    outside = re.findall(_NAME, re.sub(r"=[^,;]*", "", code))
    return names | {name for name in outside if not _RESERVED.fullmatch(name)}


def prefixed(source: str, prefix: str, names: set[str]) -> str:
    """
    >>> prefixed("int a = N; /* a */", "left_", {"a", "N"})
    'int left_a = LEFT_N; /* a */'
    """

    def renamed(found: re.Match[str]) -> str:
        if (word := found[0]) not in names:
            return word
        return (prefix.upper() if word.isupper() else prefix) + word

    return re.sub(f"{_TEXT}|{_NAME}", renamed, source, flags=re.S)
