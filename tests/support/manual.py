"""The examples in the manual."""

import re


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def said_by(code):
    """What its comments say that it prints."""
    return re.findall(r"print\(.*\)  # (.*)", code)
