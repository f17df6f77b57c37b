"""Tables laid out as sacrebleu prints them. The first row is the heading."""

from itertools import zip_longest

_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"^": r"\^{}", "~": r"\textasciitilde{}", "\\": r"\textbackslash{}"}
    | {"<": r"\ensuremath{<}", ">": r"\ensuremath{>}"}
)


def text_table(rows: list[list[str]]) -> str:
    """A ruled grid, in which a cell may have several lines."""
    widths = _widths(rows)

    def rule(left: str, line: str, crossing: str, right: str) -> str:
        return left + crossing.join(line * (width + 2) for width in widths) + right + "\n"

    def draw(row: list[str]) -> str:
        lines = zip_longest(*(cell.split("\n") for cell in row), fillvalue="")
        return "".join(f"│ {' │ '.join(_pad(list(line), widths))} │\n" for line in lines)

    heading, *body = map(draw, rows)
    return rule(*"╒═╤╕") + heading + rule(*"╞═╪╡") + rule(*"├─┼┤").join(body) + rule(*"╘═╧╛")


def latex_table(rows: list[list[str]]) -> str:
    """A booktabs table."""
    rows = [[cell.replace("\n", " ") for cell in row] for row in rows]
    widths = _widths(rows)
    heading, *body = (
        " " + " & ".join(cell.translate(_LATEX_ESCAPES) for cell in _pad(row, widths)) + r" \\"
        for row in rows
    )
    begin = r"\begin{tabular}{r" + "c" * (len(widths) - 1) + "}"
    lines = [begin, r"\toprule", heading, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _widths(rows: list[list[str]]) -> list[int]:
    return [
        max(len(heading) + 2, *map(len, "\n".join(cells).split("\n")))
        for heading, *cells in zip(*rows, strict=True)
    ]


def _pad(cells: list[str], widths: list[int]) -> list[str]:
    centred = (f"{cell:^{width}}" for cell, width in zip(cells[1:], widths[1:], strict=True))
    return [cells[0].rjust(widths[0]), *centred]
