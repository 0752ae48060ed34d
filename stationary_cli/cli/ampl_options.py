"""The command line of AMPL's protocol: the standard flags, our keywords and PATH's."""

import os
import re
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, quoted

FLAGS = {
    "-AMPL": "write STUB.sol, as AMPL asks",
    "-s": "write STUB.sol",
    "-e": "do not echo the options (they never are)",
    "-=": "list the keywords",
    "-?": "show this usage",
}
KEYWORDS: dict[str, tuple[type, str]] = {
    "tolerance": (float, "the relative error that the verifier allows in floats"),
    "convergence_tolerance": (float, "the same, but it only tightens ours; also tol"),
    "time_limit": (float, "seconds"),
    "max_pivots": (int, "pivots in each phase of the paper's path"),
    "minor_iteration_limit": (int, "pivots in each phase, of any method"),
    "major_iteration_limit": (int, "Newton steps; also max_iter"),
    "arithmetic": (str, "auto, exact or float"),
    "method": (str, "auto or paper"),
    "wantsol": (int, "add 1 to write STUB.sol, 2 to print x, 4 the duals, 8 for no message"),
    "outlev": (int, "above 0, print Newton's iterates"),
    "version": (bool, "print the version; takes no value"),
}
_ALIASES = {
    "tol": "convergence_tolerance",
    "max_iter": "major_iteration_limit",
    "timelimit": "time_limit",
}
_SETTING = re.compile(r"""([^\s=]+)\s*=\s*("[^"]*"|'[^']*'|\S*)|\S+""")
_UNQUOTED = re.compile(r"""^([^\s=]+)=([^"'=]*)$""")


def is_protocol(words: list[str], commands: list[str]) -> bool:
    """Whether the arguments are a solver's, and not a command's."""
    if not words or "-AMPL" in words or words[0] in FLAGS:
        return bool(words)
    has_model = os.path.isfile(words[0].removesuffix(".nl") + ".nl")
    return words[0] not in commands and has_model


@dataclass
class Keywords:
    """The options that a caller has set, and the names of those that are not ours."""

    values: dict[str, Any] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)

    def read(self, variable: str, arguments: list[str]) -> None:
        """Reads the environment variable, and then the arguments. A value may follow its keyword
        after = or after a blank. In an argument it may hold blanks, whose quotes a shell removes.
        """
        words = (_UNQUOTED.sub(r'\1="\2"', word) for word in arguments)
        settings = _SETTING.finditer(" ".join([variable, *words]))
        for match in settings:
            name = (match[1] or match[0]).strip('"')
            key = name.lower().lstrip("-").replace("-", "_")
            key = _ALIASES.get(key, key)
            if key == "version":
                self.values[key] = True
                continue
            value = match[2] if match[1] else next((following[0] for following in settings), "")
            if key in KEYWORDS:
                self.values[key] = _converted(key, value.strip("\"'"))
            else:
                self.ignored.append(name)


def _converted(key: str, text: str) -> Any:
    """Returns an option's value in its type. A whole number may be written as 1e3."""
    kind = KEYWORDS[key][0]
    try:
        value = text if kind is str else float(text)
        if kind is int and not (float(value).is_integer() and float(value) >= 0):
            raise ValueError
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise InputError(f"the option {key} needs {wanted}, not {quoted(text)}") from None
    return kind(value)
