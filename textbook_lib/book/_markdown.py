"""Rewrite Markdown so that MyST shows what JupyterLab shows of a notebook, and GitHub of a page.

Both take the mathematics out before they read the Markdown. MyST reads the Markdown first, so a `|`
in a formula would end a table's cell, and a formula's line that starts with `+` would begin a list.
"""

import re
from collections.abc import Callable

_CODE = r"^[ \t>]*(?P<fence>```+|~~~+).*?^[ \t>]*(?P=fence)|(?P<ticks>`+)(?:(?!\n\n).)+?(?P=ticks)"
_TEX = r"(?:\\.|(?!\n[ \t]*\n)[^\\$`])+"  # A formula ends within its paragraph.
_INLINE = {
    True: rf"\${_TEX}\$",  # JupyterLab pairs any two dollar signs.
    False: rf"\$(?![\s)]){_TEX}(?<![\s(])\$(?!\d)",  # On a page, "$5 to $10" and "($)" are money.
}
_PIECES = {
    notebook: re.compile(
        rf"(?P<code>{_CODE})"
        r"|(?P<display>\$\$(?:\\.|(?!\n[ \t]*\n)[^\\])+?\$\$)"
        rf"|(?P<inline>{inline})"
        r"|(?P<money>\\{0,2}\$)"
        r"|(?P<summary></?summary>)"
        r"|(?P<image>!?)\[(?P<label>(?:[^\[\]]|\[[^\[\]]*\])*)\]\((?P<target>[^\s()]+)\)",
        re.DOTALL | re.MULTILINE,
    )
    for notebook, inline in _INLINE.items()
}


def to_myst(text: str, relink: Callable[[str], str | None], *, notebook: bool) -> str:
    """`relink` gives a link's target in the book, or None to leave only the link's words."""

    def rewrite(piece: re.Match[str]) -> str:
        if piece["code"]:
            return piece[0]
        if piece["money"]:
            return r"\$"
        if piece["summary"]:  # Blank lines end the HTML, so that what follows is read as Markdown.
            indent = re.findall(r" *", _line_before(piece))[0]
            gap = f"\n\n{indent}"
            return f"{piece[0]}{gap}" if piece[0] == "<summary>" else f"{gap}{piece[0]}{gap}"
        if piece["target"]:
            label, target = _PIECES[notebook].sub(rewrite, piece["label"]), relink(piece["target"])
            return label if target is None else f"{piece['image']}[{label}]({target})"
        formula = re.sub(r"((?<!\\)%.*)?\n\s*", " ", piece[0])  # One line, without TeX's comments.
        if _line_before(piece).lstrip().startswith("|"):
            # In a table, GitHub reads \| as one bar, and JupyterLab as TeX's double bar.
            formula = formula.replace(r"\|", r"\Vert " if notebook else "|").replace("|", r"\vert ")
        return formula

    return _PIECES[notebook].sub(rewrite, text)


def _line_before(piece: re.Match[str]) -> str:
    return piece.string[: piece.start()].rpartition("\n")[2]
