"""Whether the names of the arms suggest that the control is not the first."""

import re

#: Words that mark a control, whatever else its patients get.
_CONTROL = {"placebo", "pbo", "plac", "plc", "control", "controls", "ctrl", "ctl", "comparator", "reference"}
_CONTROL |= {"vehicle", "sham", "dummy", "saline", "untreated", "waitlist", "observation"}
#: Words for the care that a control gets, but that a treated arm may get too, as in "drug + SoC".
_CARE = {"soc", "standard", "usual", "tau", "supportive", "bsc", "conventional", "routine"}
_PHRASES = {
    r"\bno (treatment|intervention|therapy)\b": "untreated",
    r"\bwait(ing)? list\b": "waitlist",
    r"\b(physician|investigator)( s|s)? choice\b": "soc",
    r"\bstandard of care\b": "soc",
}


def _words(name: str) -> set[str]:
    """The words and numbers of a name such as "ControlArm_2", in lower case. A + is the word "plus"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.replace("+", " plus ")))
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    return set(text.split())


def _is_likelier_control(later: set[str], first: set[str]) -> bool:
    """Words that both arms have tell nothing, so "placebo + SoC" is likelier than "drug + SoC"."""
    only_first, only_later = first - later, later - first
    if only_first & _CONTROL or (only_first & _CARE and "plus" not in first):
        return False
    if not only_first:  # The later arm gets what the first gets, and more.
        return bool(only_later & _CONTROL) and not first & (_CONTROL | _CARE)
    if only_later <= {"alone", "only"}:  # The first arm gets what the later gets, and more.
        return bool(later & (_CONTROL | _CARE))
    return bool(only_later & (_CONTROL | _CARE))


def misplaced_control(arms: list[str]) -> list[str]:
    """A caution if a later arm is named as controls are, and the first is not."""
    first, *others = arms
    likelier = [arm for arm in others if _is_likelier_control(_words(arm), _words(first))]
    if not likelier:
        return []
    return [
        f"The first arm, {first!r}, is the control, but {likelier[0]!r} is named as controls are. Put the "
        f"control first. If {first!r} is the control, say so in its name, as in {first + ' (control)'!r}."
    ]
