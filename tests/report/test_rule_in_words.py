"""The rule that the methods text states, run as it is written, gives the decisions of `test`."""

import itertools

import numpy as np

import gmtp
from gmtp.spending import Pocock
from tests.marks import mostly_slow

#: What the text may say, and the looks that then count: from the look, the analysis and the last look.
COUNTS = {
    "only the p-values of that analysis are used": lambda look, k, last: look == k,
    "as is the last p-value": lambda look, k, last: look == k or look == last < k,
    "and of all earlier ones are used": lambda look, k, last: look <= k,
}
#: Whether an intersection that was rejected stays so, even if none of its members is rejected.
STAYS = {
    "An intersection hypothesis that is rejected remains": True,
    "is tested anew at each analysis": False,
}


def as_stated(choices, text):
    (choice,) = (choice for words, choice in choices.items() if words in text)
    return choice


def by_the_rule(levels, p, counts, stays):
    fallen, rejected_at = set(), dict.fromkeys(p)
    for k in range(3):
        fallen = {J for J in levels if (stays and J in fallen) or any(rejected_at[name] for name in J)}
        for J, name in [(members, name) for members in levels for name in members]:
            looks = [look for look in range(len(p[name])) if counts(look, k, len(p[name]) - 1)]
            if any(p[name][look] <= levels[J][name][look] for look in looks):
                fallen.add(J)
        for name in p:
            if not rejected_at[name] and all(J in fallen for J in levels if name in J):
                rejected_at[name] = k + 1
    return rejected_at


@mostly_slow("look_back", ["never", "finished", "always"])
def test_the_stated_rule_gives_the_decisions(look_back):
    """Weight falls as others leave, so an intersection is often rejected while all its members stand."""
    weights = {"ABC": [0.7, 0.2, 0.1], "AB": [0.1, 0.9], "AC": [0.2, 0.8], "BC": [0.5, 0.5]}
    weights |= {name: [1] for name in "ABC"}
    scheme = gmtp.WeightingScheme.from_table(
        {tuple(J): dict(zip(J, w, strict=True)) for J, w in weights.items()}
    )
    looks = {
        name: gmtp.Looks(n, Pocock()) for name, n in {"A": [1, 2, 3], "B": [1, 2, 3], "C": [1, 2]}.items()
    }
    procedure = gmtp.GroupSequentialProcedure(scheme, looks, look_back=look_back)
    text = " ".join(gmtp.methods_text(procedure).split())
    counts, stays = as_stated(COUNTS, text), as_stated(STAYS, text)
    subsets = [J for size in (1, 2, 3) for J in itertools.combinations("ABC", size)]
    levels, rng, told_apart = {J: procedure.local_levels(J) for J in subsets}, np.random.default_rng(1), 0
    for _ in range(150):
        p = {name: 10 ** rng.uniform(-3, -1.3, len(looks[name].information)) for name in "ABC"}
        decided = procedure.test(p).rejected_at
        assert decided == by_the_rule(levels, p, counts, stays)
        told_apart += decided != by_the_rule(levels, p, counts, not stays)
    assert bool(told_apart) == (look_back != "always")
