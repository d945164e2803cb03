"""What the words of a table say about its numbers."""

import re
from collections.abc import Iterable

from gmtp.files.spreadsheets._cells import folded

_P = re.compile(
    r"\b(?:(?:raw|adj|unadj)?p(?:val(?:ue)?s?|wert|raw|adj)?|prob(?:t|z|f|chisq)?)\b|\bpr ?\(?[<>]"
)
#: These name a p-value only where no heading says so outright.
_PERHAPS_P = re.compile(r"\bsig\b|^(?:raw|unadjusted|significance)$")
_METHODS = (
    r"bonf|holm\b|hoch|hommel|[sš]id[aá]k|fdr|fwer|tukey|dunnett|scheff|benjamini|"
    r"multiplicity|multiple (?:comp|test)"
)
_NOT_RAW = {
    "looks adjusted already": re.compile(
        rf"(?<!not )(?<!non )\b(?:p?adj|corrected|{_METHODS}|step ?(?:down|up)|"
        r"(?:stp)?(?:bon|sid)\b|(?:hoc|hom|bh|"
        r"repeated|sequential)\b)"
    ),
    "names a threshold, not an observed p-value": re.compile(
        r"\b(?:bound|thresh|crit|cut ?off|cut ?point|limit|alpha|α|level|required|needed|target|"
        r"stopping|futility|spent|grenz|schrank|schwell|kritisch|seuil)|\bp\w* ?(?:value )?[<≤]"
    ),
    "names another test than that of the hypothesis": re.compile(
        r"\b(?:interact|heterogen|homogen|normality|shapiro|levene|bartlett|breslow|goodness|"
        r"lack of fit|posterior|predictive|proportional hazards|(?:int|inter|het|gof)\b)"
    ),
}
_, _THRESHOLD, _ = _NOT_RAW
_RAW = re.compile(r"\b(?:raw|unadj|uncorrected|not adj|non adj|observed)")
_HARMLESS = re.compile(
    r"(?:raw|unadj)?p(?:val(?:ue)?s?|wert|raw)?|prob(?:ability|t|z|f|chisq)?|pr|val(?:ues?|eur|ore?)?|wert|raw|"
    r"unadj(?:usted)?|uncorrected|not|non|adjusted|obs(?:erved)?|actual|one|two|sided?|tail(?:ed|s)?|einseitig|"
    r"zweiseitig|[tzf]|chi|sq(?:uared?)?|chisq|test|log|rank|logrank|stratified|wald|exact|asymp(?:totic)?|cmh|"
    r"fisher|ancova|mmrm|sig(?:nificance)?|percent|in|final"
)
_SIDES = {
    True: re.compile(
        r"\b(?:two|2)[ _.-]?(?:sided?|tail)|zweiseitig|"
        r"bilat[eé]ral|\| ?[tz] ?\||\bprob[tz]\b|\b(?:pr ?\(?>|prob ?>?) ?(?:f|chi)"
    ),
    False: re.compile(r"\b(?:one|1)[ _.-]?(?:sided?|tail)|einseitig|unilat[eé]ral|\bpr ?\(?[<>] ?[tz]\b"),
}
_SAYS_ADJUSTED = re.compile(
    r"(?<!not )(?<!non )\b(?:adjusted|corrected) p\b|\bp ?values? (?:\w+ ){0,2}(?:adjust|correct)|" + _METHODS
)
_DENIES = re.compile(r"\b(?:not|no|none|without|before|unadjusted|uncorrected|raw|nominal)\b")

_EVENTS = re.compile(
    r"(?<!pr)event|\b(?:n|num)?(?:ev(?:n?ts?)?|dths?|d)\b|death|\b(?:died|dead)\b|failures|progressions|relapses|"
    r"\bcases\b|ereignis|todesf|[ée]v[ée]nement|d[ée]c[èe]s"
)
_AMOUNT = re.compile(r"\b(?:info|inf\b|fisher info|patients|subjects|participants|sample size|n\b)")
_PLANNED_OR_SHARE = re.compile(r"\b(?:plan|target|expected|frac|percent|rate\b|time\b)|%")
_FRACTION = re.compile(
    r"(?:(?:observed|obs|actual|planned|analysis) )?"
    r"(?:if|timing|(?:inf)?frac(?:tion)?s?|spending time|maturity)(?: (?:observed|obs|actual|pct|percent))?"
)
_DATE = re.compile(r"(?<!to )\b(?:date|datum)$|^(?:date|datum)\b")
_NO_AMOUNT = re.compile(
    r"(?:\w+ )?(?:cut ?off|dco|year|month|week|day|s ?e|s ?d|std ?err(?:or)?|standard (?:error|deviation)|"
    r"ci(?: \w+){0,2}|confidence(?: \w+)?|conf level|"
    r"lower|upper|lcl|ucl|df|statistic|chi ?sq(?:uared?)?|median|mean|weight|alpha|dose|id|version|side)s?"
)
_ASIDES = re.compile(
    r"(?<=[\w)%])[ ,]*(?:[(\[]|and |with )? ?(?:(?:two|2).sided )?(?:\d[\d.,]* ?% ?)?"
    r"(?<![a-z])(?:CI|confidence interval)(?: ?\d[\d.,]* ?%)? ?[)\]]?$"
    r"|[ ,]*[(\[][^()]*(?:\bvs\b|\bversus\b|\bminus\b| [-−–/] )[^()]*[)\]]"
    r"|(?:[,:][^,:()]*)?[ _](?:vs|versus|from)[ ._][^()]*",
    re.IGNORECASE,
)
#: The kinds of column that show the direction of a result, the surest first.
STATISTIC, RATIO, ESTIMATE = range(3)


def words(text: str) -> str:
    """The text in lower case, split at camelCase, underscores, points, digits and hyphens."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.\d-]", " ", text[:300]))


def says_p(heading: str) -> bool:
    return bool(_P.search(words(heading)))


def may_say_p(heading: str) -> bool:
    """Whether a heading names a p-value, outright or by a word such as ``Sig.``."""
    return says_p(heading) or bool(_PERHAPS_P.search(words(heading)))


def says_raw(heading: str) -> bool:
    return bool(_RAW.search(words(heading)))


def objection(heading: str) -> str | None:
    """Why the numbers under this heading are not the p-values to test."""
    return next((why for why, pattern in _NOT_RAW.items() if pattern.search(words(heading))), None)


def unknown_words(heading: str) -> list[str]:
    """The words of a heading that are not known to be usual beside an unadjusted p-value."""
    return [word for word in re.findall(r"[^\W\d]+", words(heading)) if not _HARMLESS.fullmatch(word)]


def says_percent(heading: str) -> bool:
    return bool(re.search(r"(?<![\d ]) *%|^%|\bpercent", folded(heading)))


def says_two_sided(texts: Iterable[str]) -> tuple[bool, str] | None:
    """Whether the texts say two-sided, and a text that shows it. `None` if they are silent or disagree."""
    claims = {
        sides: text
        for text in texts
        for sides, pattern in _SIDES.items()
        if pattern.search(folded(re.sub(r"(?<=[a-z])(?=[A-Z\d][^q])|_", " ", text[:300])))
    }
    return claims.popitem() if len(claims) == 1 else None


def note_objection(note: str) -> tuple[str, bool] | None:
    """What a title or a footnote holds against the p-values, and whether that is certain."""
    text = words(note)
    if _SAYS_ADJUSTED.search(text) and not _DENIES.search(text):
        says_for = bool(re.search(r"(?:adjusted|corrected) (?:p values? )?for", text))
        for_covariates = says_for and not re.search(_METHODS, text)
        return "says that the p-values are adjusted already", says_p(note) and not for_covariates
    if re.search(r"\bp ?values? (?:bound|thresh|cut)|\b(?:critical|boundary|threshold) p\b", text):
        return "speaks of thresholds", False
    return None


def says_events(heading: str) -> bool:
    return bool(_EVENTS.search(words(heading)))


def _says_fraction(heading: str) -> bool:
    """Whether a heading is a short name for the information fraction, such as ``IF`` or ``timing``."""
    return bool(_FRACTION.fullmatch(" ".join(re.findall(r"[^\W\d]+", words(heading)))))


def says_amount(heading: str) -> bool:
    """Whether a heading speaks of events, patients or information."""
    return says_events(heading) or _says_fraction(heading) or bool(_AMOUNT.search(words(heading)))


def says_planned_or_share(heading: str) -> bool:
    """Whether a heading speaks of a planned amount, or of a share of one."""
    if _says_fraction(heading):
        return True
    return bool(_PLANNED_OR_SHARE.search(words(heading))) and not re.search(r"\bn ?\(%", words(heading))


def says_other_quantity(heading: str) -> bool:
    """Whether a heading clearly names something that is not the information, such as a date or an effect."""
    text = " ".join(re.findall(r"[^\W\d]+", words(heading)))
    if _DATE.search(text):
        return True
    if says_amount(heading):
        return False
    return says_p(heading) or null_of(heading) is not None or bool(_NO_AMOUNT.fullmatch(text))


def says_margin(text: str) -> bool:
    return bool(re.search(r"\b(?:margin\b|non ?inf|ni\b|nicht ?unterlegen)", words(text)))


def says_ratio(text: str) -> bool:
    """Whether a text names a ratio that is not on the log scale."""
    is_ratio = re.search(r"\bratios?\b", words(text)) or re.search(r"\b(?:HR|OR|RR)\b", text)
    return bool(is_ratio) and not re.search(r"\b(?:log|ln)\b(?! rank)", words(text))


def without_asides(heading: str) -> str:
    """The heading of an estimate without its interval or its arms, as in ``HR vs placebo (95% CI)``."""
    return _ASIDES.sub("", heading[:300]).strip()


def null_of(heading: str) -> tuple[int, float] | None:
    """For a column of statistics or estimates: which of these kinds it is, and its null value."""
    text = " ".join(re.findall(r"[^\W\d]+", words(without_asides(heading))))
    if re.fullmatch(r"[tz](?: ?(?:value|ratio|score|stat\w*))?", text):
        return STATISTIC, 0.0
    if re.fullmatch(r"hr|or|rr|(?:hazard|odds|risk|rate) ratio|ratio|exp coef", text):
        return RATIO, 1.0
    if re.fullmatch(
        r"(?:\w+ )?(?:estimate|effect|diff(?:erence)?|coef(?:ficient)?)|est|beta|log (?:hr|or)", text
    ):
        return ESTIMATE, 0.0
    return None
