"""All that these tests know of the layout of a report: its sentences, its captions and its headings.

The name of a quantity is that of the twin's method that gives its true value.
"""

# <quantity> is a number, and [field] a name or a list of names. A field of `Place` holds until it is set
# anew. `removed` sets the members by those that have left, and `look` sets both `analysis` and `by`.
DECISIONS = [
    r"numerical error of an adjusted p-value is at most <numerical_error>",
    r"^[name] was (?P<rejected>(?:not )?rejected)(?: (?:at|by) the (?P<by>interim|final) analysis)? "
    r"\(adjusted p-value <adjusted_p>",
    r"(?<=was rejected at the )(?=(?P<rejected_at>interim|final))",
    r"It was rejected at step <step>(?:, after |)(?P<removed>[\w, ]*), with the weight <weight>",
    r"Its (?:[sided] )?p-value was <p>, and its (?:fixed )?local level "
    r"(?:in the (?:test|intersection) of [members](?: alone)? )?was <local_level>",
    r"(?:blocked by|closest call was|such as) the (?:test|intersection) of [members]",
    r"^[name] +p = <p>(?: (?P<reaches>[≤>]) <local_level>|, weight <weight>|, (?P<waiting>waiting))",
    r"^(?:[name], )?analysis <analysis> +p = <p> (?P<reaches>[≤>]) <nominal_p>",
    r"^At analysis <look>, with (?:the information )?<information>(?: (?P<unit>events|patients))?"
    r"(?: as planned)?, "
    r"its [sided] p-value was <p>, and the boundary at its level of <level>"
    r"(?:, in the (?:intersection|test) of [members](?: alone)?,)? was <nominal_p>",
    r"^Its level was <level>:",
    r"^Its level was the initial one, (?=<initial_level>)<level>",
    r"<initial_level> from the start",
    r"<passed_level> from [other] at analysis <other_rejected_at>",
    r"crossed its futility boundary at analysis <analysis>: "
    r"its one-sided p-value was <p>, above <futility_p>",
    r"Simultaneous <confidence> confidence",
    r"^File of results \S+, SHA-256 (?P<p_hash>\w+)",
]
#: The findings of a report. Each stands under the name of its hypothesis.
FINDINGS = [
    r"results after the (?P<present>interim|final) analysis",
    r"^(?P<finding_on>[name])$",
    r"^The null hypothesis was (?P<rejected>(?:not )?rejected)",
    r"^(?:Superiority|Non-inferiority|A difference).*? was (?P<rejected>(?:not )?shown)",
    r"(?<=was shown at the )(?=(?P<rejected_at>interim|final))",
    r"(?:at|on the data of) the (?P<look>interim|final) analysis(?=:| \()",
    r"(?<=analysis \()(?:information )?<information>(?: (?P<unit>events|patients))?\)",
    r"(?<=[:,] )(?:[sided] )?p (?:= |(?=[<>]))<p>(?: for non-inferiority)?"
    r"(?:, against a boundary of <deciding_level>)?",
    r", adjusted p (?:= |(?=[<>]))<adjusted_p>",
    r"with a margin of <margin>",
    r"futility boundary was crossed at the (?P<analysis>interim) analysis: "
    r"the one-sided p-value was <p>, above <futility_p>",
]
#: In a cell that sets the members of an intersection beside their boundaries.
COMPARED = r"(\w+)(?:, analysis (\d))?: p (?:= )?(\S+?|[<>] \S+?)(?: ([≤>]) |, (below|above) )(\S+)"
DESIGN = [
    r"(?:[sided] )?(?:alpha|α) = <alpha>",
    r"^(?:All|Unless stated otherwise,) p-values and significance levels are [sided]",
    r"(?:That is the|equivalent to a) one-sided procedure at <one_sided_alpha>",
    r"(?:lists|defines) the (?P<count>\w+) hypotheses",
    r"^In graph <graph>:",
    r"[name] passes on all but <kept> of",
    r"weights in the intersection of [members] sum to <weight_sum>, not 1",
    r"statistics of (?P<correlated>[\w, ]+) are jointly normal, with correlation <correlation>",
    r"(?P<correlated>\w+ and \w+) form a group",
    r"^Family <family> is (?P<family_names>[\w, ]+), with the truncation <truncation>",
    r"local level of [name] falls from <local_level> in the intersection of [members]",
    r"to <local_level> in that of [members]",
    r"There (?:is|are) (?P<interims>\w+) interim",
    r"^[name]: (?P<spending>Lan-DeMets O'Brien-Fleming|Lan-DeMets Pocock|Hwang-Shih-DeCani|fixed levels)",
    r"\(gamma = <gamma>\)",
    r"The [sided] nominal level is fixed at <fixed_level> at analysis <analysis>",
    r"futility boundary is a one-sided p-value above <futility_p> at analysis <analysis>",
    r"(?:share the information|and) <overlap> at analysis <analysis>",
    r"^(?P<sided>One-sided|Two-sided) (?:local levels|boundaries)(?: of [name])?",
    r"^Design file \S+, SHA-256 (?P<design_hash>\w+)",
]
POWER = [
    r"smallest sample size that gives a power of at least <target> for [name]",
    r"^difference <effect_size> standard deviations$",
    r"true statistics are one-sided normal, with correlation <true_correlation>",
    r"[name] above <futility> at analysis <analysis>",
    r"<trials> simulated trials \(seed <seed>\)",
    r"standard error of a power is at most <largest_error_in_points> percentage points",
]
TRIAL = [
    r"(?:randomises|power is calculated for) <patients> patients",
    r"allocation ratio is (?P<allocation>[\d:]+)",
    r"<arm_patients> on (?P<arm>\w+)",
    r"(?:The control is|compares its arm with) (?P<control>\w+)",
    r"(?P<stratum>\w+) \((?=\S+%)<stratum_share>\)",
    r"(?<=period: )(?P<periods>\d.*? months)\.",
    r"<awaited> (?P<unit>events|patients) for [name]",
    r"(?:^|(?<!or) )month <earliest>",
    r"or month <latest> at the latest",
    r"<gap> months after analysis <previous>",
    r"(?:^|\. )For (?P<endpoint>\w+): (?=\d+% dropout|\w+ is better)",
    r"(?P<better>lower|higher) is better",
    r"<dropout> dropout a year",
    r"no effect in the first <effect_from> months",
    r"assessed after <delay> months?",
    r"<missing> missing",
]
SENTENCES = DECISIONS + FINDINGS + DESIGN + POWER + TRIAL

#: Digits that are the same for every design: cross references, citations, versions and formulas.
NOT_RESULTS = [
    r"(Table|Figure) \d+",
    r".*\(\d{4}[ab]?\)\. .*\d+-\d+\.$",
    r"\(\d{4}[ab]?\)",
    r"^gmtp \S+, Python .*",
    r"/ \(1 − g\(i,j\)·g\(j,i\)\), or 0 if the denominator is 0",
    r"a·\(g·1/\(k − i \+ 1\) \+ \(1 − g\)/n\)",
    r"a·\(1 − g\)·\(1 − r/n\), or all of a if r is 0",
    r"is f\(a, t\) = 2 − 2Φ\(Φ⁻¹\(1 − a/2\) / √t\)",
    r"is f\(a, t\) = a·\(1 − exp\(−gamma·t\)\) / \(1 − exp\(−gamma\)\)",
    r"is f\(a, t\) = a·ln\(1 \+ \(e − 1\)·t\)",
    r"and 1 at its final analysis",
    r"sum to 1\b",
    r"so it is taken as 0\.",
    # The twins have no direct approximation. tests/trial holds this gap to the two powers.
    r"Schoenfeld's approximation \w+ the power of \w+ by about 0\.\d\d",
]

#: A table of a report is known by its caption. `COLUMNS` has the headings that are not special to it.
#: A column of "text" is read as sentences, and "Analysis 2" is the heading "analysis #" at that analysis.
CAPTIONS = [
    ("^Results of the hyp", "decisions", {"p-value": "p", "analysis": "look", "boundary": "deciding_level"}),
    ("behind the decisions$", "basis", {"p-values and boundaries": "compared", "level": "basis_level"}),
    ("^Results by analysis$", "looks", {"analysis": "look", "p-value": "p"}),
    ("^Simultaneous", "confidence", {"estimate": "effect", "rejected": "effect_rejected"}),
    ("^Hypotheses$", "hypotheses", {"endpoint": "endpoint_of", "arm": "arm_of"}),
    ("^Initial weights and their", "graph", {"initial weight": "graph_weight"}),
    ("^Initial weights$", "weights", {}),
    ("^Planned information(, unrounded)?$", "information", {"analysis #": "information"}),
    ("^Planned shared information$", "overlap", {"analysis #": "overlap", "hypotheses": "correlated"}),
    ("^Planned timing", "calendar", {"trigger": "text", "type": "stage"}),
    ("boundaries of", "boundaries", {"events": "events", "patients": "results", "power": "crossing"}),
    ("[Bb]oundaries(, at every level)?$", "levels", {"boundary (p)": "local_level"}),
    ("^Assumed effects$", "endpoints", {"control": "control_value", "treatment": "treated_value"}),
    ("^Assumptions for the power$", "effects", {"treated": "size", "controls": "size"}),
    ("^Probability of rejecting each", "power", {"by analysis #": "power_by", "overall": "power"}),
    ("^Operating characteristics", "overall", {}),
    ("of the intersections$", "intersections", None),
]
#: A CSV file is known by headings that it has.
HEADINGS = [
    ({"adjusted p"}, "decisions", {}),
    ({"repeated p"}, "looks", {"analysis": "look"}),
    ({"nominal p", "z"}, "boundaries", {}),
    ({"measure"}, "power", {}),
    ({"estimate", "null"}, "confidence", {"estimate": "effect", "rejected": "effect_rejected"}),
    ({"intersection", "p-value"}, "intersections", {"rejected": "intersection_rejected"}),
    ({"passes to"}, "graph", {"weight": "graph_weight"}),
    ({"hypothesis"}, "hypotheses", {}),
    (set(), "intersections", None),
]
COLUMNS = {
    "hypothesis": "name",
    "intersection": "members",
    "after rejecting": "removed",
    "latest p": "p",
    "c": "constant",
    "at analysis": "rejected_at",
    "p-value": "intersection_p",
    "adjusted p-value": "adjusted_p",
    "boundary (p)": "nominal_p",
    "boundary (z)": "z",
    "futility p (one-sided)": "futility_p",
    "null value": "null",
    "boundary": "nominal_p",
    "reallocation upon rejection": "passes_to",
    "other levels in group": "levels_of_others",
    "cumulative α": "cumulative_alpha",
    "assumed effect": "text",
    "expected month of rejection": "mean_month",
}
#: The rows on the procedure as a whole, by the names that they have in a CSV file.
MEASURES = {
    r"Probability of rejecting (at least one|all) hypothes[ie]s": r"\1",
    r"Expected number of rejections": "expected rejections",
    r"Familywise error rate, with true null hypotheses for .*": "familywise error",
    r"Mean of the criterion “(.*)”": r"\1",
    r"Probability of stopping (for .*)": r"stop \1",
}

NAME_LISTS = {"correlated", "family_names", "true_nulls"}
FLAGS = {"rejected", "effect_rejected", "intersection_rejected", "reaches", "waiting"}
WORDS = {"design_hash", "p_hash", "side", "sided", "spending", "unit", "stage", "better", "control"}
WORDS |= {"allocation", "endpoint_of", "arm_of", "population"}
#: A report rounds these to whole patients or events.
WHOLE = {"information", "events", "results", "arm_patients", "patients_enrolled", "size"}
#: These drop their trailing zeros, so that 0.017 stands for 0.01700.
FOUR_DIGITS = {"alpha", "one_sided_alpha", "level", "initial_level", "passed_level", "levels_of_others"}
FOUR_DIGITS |= {"weight", "graph_weight", "initial_weight", "passes_to", "share", "fixed_level", "futility_p"}
FOUR_DIGITS |= {"correlation", "true_correlation", "truncation", "null_hypothesis", "basis_level"}
