"""Text for the cells of tables, which users save and open in a spreadsheet."""


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would compute the text rather than show it."""
    return text.lstrip().startswith(("=", "+", "-", "@"))


def cell_name(name: str) -> str:
    """A name that can begin a cell: in quotes, if it looks like a formula."""
    return f"“{name}”" if is_formula(name) else name
