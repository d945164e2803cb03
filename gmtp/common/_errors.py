"""The exception and the warnings of the package, and the wording that messages share."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that gmtp refuses. The message names the cause.

    Examples
    --------
    >>> try:
    ...     gmtp.Graph({"H1": -0.5}, {})
    ... except gmtp.InputError as error:
    ...     print(error)
    The weight of 'H1' is -0.5. It must lie between 0 and 1.
    """

    __module__ = "gmtp"


class NumericalWarning(UserWarning):
    """A decision lies within the numerical error of its boundary, or of its adjusted p-value.

    Examples
    --------
    To stop an analysis in that case:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", gmtp.NumericalWarning)
    ...     gmtp.catalog.step_down_dunnett(3).test([0.001, 0.2, 0.3]).rejected
    ('H1',)
    """

    __module__ = "gmtp"


class DesignWarning(UserWarning):
    """The input is legal, but probably not what was meant. Printed results and reports repeat the message.

    Examples
    --------
    Levels, typed where weights belong:

    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     procedure = gmtp.ClosedProcedure(gmtp.Graph([0.0125, 0.0125], {}))
    >>> caught[0].category is gmtp.DesignWarning
    True
    """

    __module__ = "gmtp"


def warn(sentences: Iterable[str], category: type[Warning] = DesignWarning) -> None:
    """Give each as a warning that points at the user's own line."""
    for sentence in sentences:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith(("gmtp.", "contextlib")):
            frame, level = frame.f_back, level + 1
        warnings.warn(sentence, category, stacklevel=level)


def as_warnings(sentences: Iterable[str]) -> list[str]:
    """How warnings read under a table."""
    return [f"Warning: {sentence}" for sentence in sentences]


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """An `InputError` from inside says where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def brief(value: object) -> str:
    """The ``repr`` of a user's value, cut to fit a message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge integer"
    text = repr(str(value)) if isinstance(value, str) else repr(value)
    return text if len(text) <= 70 else text[:66] + " ..."


def listed(items: Iterable[str], most: int = 12) -> str:
    """``H1, H2 and H3``."""
    words = list(items)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[object]) -> str:
    """``'H1', 'H2' and 'H3'``."""
    return listed(brief(name) for name in names)


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest right spelling, or else lists the choices."""
    folded = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(word)[:100].casefold(), folded, n=1)
    return f"Did you mean {folded[near[0]]!r}?" if near else f"The choices are {quoted(folded.values())}."
