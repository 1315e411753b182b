"""What to tell an operator whose installation lacks an optional part."""

import re
from importlib.metadata import PackageNotFoundError, requires


def needs_extra(what: str, extra: str) -> str:
    """The command names the extra's own packages, and so suits a clone, a wheel and a git URL alike.

    `.[extra]` works only in a clone. `rejoinder[extra]`, given to another environment's pip, would fetch
    whatever has that name on PyPI.
    """
    try:
        listed = [requirement.partition(";") for requirement in requires("rejoinder") or ()]
    except PackageNotFoundError:
        listed = []
    marker = re.compile(rf"""extra == ['"]{extra}['"]""")
    packages = " ".join(
        f'"{package.strip()}"' for package, _, condition in listed if marker.search(condition)
    )
    problem = f"{what} needs the `{extra}` extra."
    return f"{problem} In Rejoinder's environment, run: pip install {packages}" if packages else problem
