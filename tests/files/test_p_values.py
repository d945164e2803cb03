import pandas as pd
import pytest

import gmtp

P = {"H1": 0.009, "H2": 0.0312, "H3": 1.0}

#: These say enough to be read with or without the names.
PLAIN = [
    "hypothesis,p\nH1,0.009\nH2,0.0312\nH3,1\n",
    "sep=;\r\nHypothese;p-Wert\r\nH3;1\r\n;\r\nH1;0,009\r\nH2;3,12E-02",
    "Study 1: p-values, all\n\nName\tEstimate\tP Value\n H1 \t1.2\t .009\nH2\t0.3\t.0312\nH3\t-4\t1.0000\n",
    "P-values,final\nalpha,0.025\n,,\nhypothesis,rawP,\nH1,0.009,\nH2,0.0312,\nH3,1,\n",
    "Study,301\nhypothesis,p\nH1,0.009\nH2,0.0312\nH3,1\n",
    '"","hypothesis","p.value"\n"1","H1",0.009\n"2","H2",0.0312\n"3","H3",1\n',
    '"hypothesis" "p"\n"1" "H1" 0.009\n"2" "H2" 0.0312\n"3" "H3" 1\n',
    '"","x"\n"H1",0.009\n"H2",0.0312\n"H3",1\n',
    '"x"\n"H1" 0.009\n"H2" 0.0312\n"H3" 1\n',
    '"p"\n"H1"\t0.009\n"H2"\t0.0312\n"H3"\t1\n',
    ",0\nH1,0.009\nH2,0.0312\nH3,1.0\n",
    "Obs,_NAME_,StdErr,Probt\n1,H1,0.5,.0090\n2,H2,0.5,.0312\n3,H3,0.5,1\n",
    'p,hypothesis,note\n"0,009",H1,"a; b"\n3.12%,H2,\n1,H3,p-value rounded\n',
    "H1,0.009\nH2,0.0312\nH3,1\n",
    "H1;0,009\nH2;0,0312\nH3;1\n",
    "Final analysis\nH1,0.009\nH2,0.0312\nH3,1\n",
    "H1,H2,H3\n0.009,0.0312,1\n",
    "P-values\nH3;H2;H1\n1;0,0312;0,009\n",
    '"","H1","H2","H3"\n"1",0.009,0.0312,1\n',
    '"H1","H2","H3"\n"1",0.009,0.0312,1\n',
    "hypothesis,H1,H2,H3\nestimate,2,1.5,0.1\np-value,0.009,0.0312,1\n",
    "hypothesis,H1,H2,H3\np,0.009,0.0312,1\n",
]
NEED_NAMES = [
    "hypothesis,p,p < 0.025\nH1,0.009,yes\nH2,0.0312,no\nH3,1,no\n",
    "endpoint,arm,P\nh1,high,0.009\nh2,low,0.0312\nH3,low,1\nSource: table 14.2, final run\n",
    "study,n,h1,h2,h3\nX-1,200,0.009,0.0312,1\n",
    "hypothesis,p\n# primary family\nH1,0.009\nH2,0.0312\nH3,1\n",
]


@pytest.mark.parametrize("text", PLAIN + NEED_NAMES)
def test_files_as_people_save_them_give_the_clean_result(text, file):
    assert list(gmtp.read_p_values(file(text), list(P)).items()) == list(P.items())


@pytest.mark.parametrize("text", PLAIN)
def test_the_names_may_come_from_the_file(text, file):
    assert gmtp.read_p_values(file(text)) == P


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "utf-8-sig"),
        ("Größe", "utf-16"),
        ("Größe", "utf-16-le"),
        ("Größe", "cp1252"),
        ("Доза", "cp1251"),
        ("用量", "cp932"),
    ],
)
def test_the_known_names_settle_the_code_page(name, encoding, file):
    path = file(f"hypothesis;p\r\n{name};0,01\r\nOS;0,02\r\n", encoding)
    assert (
        gmtp.read_p_values(path, [name, "OS"])
        == gmtp.read_p_values(path, encoding=encoding)
        == {name: 0.01, "OS": 0.02}
    )


def test_a_code_page_is_not_guessed(file):
    with pytest.raises(gmtp.InputError, match="Line 2 is not UTF-8"):
        gmtp.read_p_values(file("hypothesis,p\nGröße,0.01\n", "cp1252"))


def test_odd_names_are_still_names(file):
    assert gmtp.read_p_values(file("PFS.full,X2nd\n0.1,0.2"), ["PFS full", "2nd"]) == {
        "PFS full": 0.1,
        "2nd": 0.2,
    }
    assert gmtp.read_p_values(file("P,NA\n0.1,0.2"), ["P", "NA"]) == {"P": 0.1, "NA": 0.2}
    assert gmtp.read_p_values(file(",hypothesis,p\n1,2,0.2\n2,1,0.1"), ["1", "2"]) == {"1": 0.1, "2": 0.2}
    assert gmtp.read_p_values(file("hypothesis,p\nOS,0.2"), ["OS"]) == gmtp.read_p_values(
        file("OS\n0.2"), ["OS"]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hypothesis,p\nH1,<0.0001\nH2,0.1", "Row 2: .*'H1' is '<0.0001', which is a bound"),
        ("hypothesis;p\nH1;0,1\n\nH2;<,0001", "Row 4: .* a bound"),
        ("hypothesis,p\nH1,NA\nH2,NA", "Row 2: .* missing value"),
        ("hypothesis,p\nH1,0.1\nH2,.", "Row 3: .* missing value"),
        ("hypothesis,p\nH1,\nH2,0.1", "Row 2: .* is empty"),
        ("hypothesis,p\nH1,\nH2,", "Row 2: .* is empty"),
        ("hypothesis,p\nH1,0.1\nH2,2.5", "Row 3: .* between 0 and 1"),
        ("hypothesis,p\nH1,0.1\nH2,1e-999999999", "Row 3: .* limits"),
        ("hypothesis,p\nH1,0.1\nH2,0.2\nh1,0.1", "Row 4: 'H1' is repeated. It is also in row 2"),
        ("hypothesis,p\nH1,0.1", "'H2' is missing"),
        ("hypothesis,p\nH7,0.3\nH1,0.1\nH2,0.2", "Row 2: unknown hypothesis 'H7'"),
        ("hypothesis,p\nH7,\nH1,0.1\nH2,0.2", "Row 2: unknown hypothesis 'H7'"),
        ("hypothesis,p,p-value\nH1,0.1,0.2\nH2,0.2,0.4", "Row 1: the columns 'p' and 'p-value' could each"),
        ("hypothesis,p,p\nH1,0.1,0.2\nH2,0.2,0.4", "could each"),
        ("hypothesis,p_one_sided,p2\nH1,0.1,0.2\nH2,0.2,0.4", "could each"),
        ("hypothesis,adjusted p\nH1,0.1\nH2,0.2", "looks adjusted"),
        ("hypothesis,weight\nH1,0.5\nH2,0.5", "none of the headings"),
        ("H1,0.1,0.2\nH2,0.2,0.4", "needs headings"),
        ("0.1\n0.2", "needs headings"),
        ("hypothesis,p\nH1,0,01\nH2,0,001", "Row 2: .*(semicolons)"),
        ("hypothesis,p,note\nH1,0,25\nH2,0,5", "Row 2: .*semicolons"),
        ("hypothesis,p\nH1,0.2\nH2,0,5", "Row 3: .*semicolons"),
        ("H1,H2\n0,01,0,02", "Row 2: .*semicolons"),
        ("H1,H2,note\n1,0,5,", "Row 2: .*semicolons"),
        ("H1,H2\n0,01,1", "Row 2: .*semicolons"),
        ("H1,H2,H3\n0.1,0.2,0.3", "unknown hypothesis 'H3'"),
        ("H1,H2,H1\n0.1,0.2,0.3", "'H1' is repeated"),
        ("H1,H2\n0.1,0.2\n0.3,0.4", "none is labelled 'p'"),
        ("H1,H2\n#N/A,0.2", "missing value"),
        ("stat,H1,H2\nestimate,0.1,0.2", "none is labelled 'p'"),
        ('hypothesis,p\nH1,0.1\nH2,"0.2', "Row 3: a quotation mark"),
        pytest.param("a," * 600_000, "limit", id="too many cells"),
        ("H1,n\n0.1,200", "'H2' is missing"),
        ("first,then,p\nH1,H2,0.1\nH2,H1,0.2", "could each hold the names"),
    ],
)
def test_doubtful_files_are_refused_with_the_row_and_the_cause(text, message, file):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.read_p_values(file(text), ["H1", "H2"])


def test_the_column_can_be_named(file):
    path = file("hypothesis,p1,p2\nH1,0.1,0.2\nH2,0.2,0.4")
    assert gmtp.read_p_values(path, column="P2") == {"H1": 0.2, "H2": 0.4}
    with pytest.raises(gmtp.InputError, match="no column 'p3'"):
        gmtp.read_p_values(path, column="p3")


def test_workbooks_are_read(file, tmp_path):
    rows = [
        ["Results"],
        [],
        [None, "Hypothesis", "p"],
        [None, "H1", 0.009],
        [None, "H2", "0,0312"],
        [None, "H3", 1],
    ]
    assert gmtp.read_p_values(file({"Notes": [["Run", 2]], "Final": rows}), list(P)) == P
    pd.Series(P).to_excel(tmp_path / "series.xlsx")
    assert gmtp.read_p_values(tmp_path / "series.xlsx") == P
    both = file({"Interim": rows, "Final": [*rows[:3], [None, "H1", "=1/100"], *rows[4:]]})
    with pytest.raises(gmtp.InputError, match="'Interim' and 'Final' could each"):
        gmtp.read_p_values(both, list(P))
    with pytest.raises(gmtp.InputError, match="Row 4: .* formula"):
        gmtp.read_p_values(both, list(P), sheet="Final")
    both.write_bytes(both.read_bytes()[:300])
    with pytest.raises(gmtp.InputError, match="not an xlsx file"):
        gmtp.read_p_values(both)
