"""Link lists, node tables and lists of sets, as people save them."""

import csv
import io
from itertools import pairwise

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import fastplace as fp

BODY = '007,NA,1200.5\nNA,"Washington, DC",7.25\n"Washington, DC",Zürich,3\n'
CLEAN = f"source,target,length\n{BODY}"
EUROPEAN = "Source;Target;Length\n007;NA;1.200,5\nNA;Washington, DC;7,25\nWashington, DC;Zürich;3\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("ü", "u\u0308"),
        EUROPEAN,
        f"sep=;\n{EUROPEAN}",
        EUROPEAN.replace(";", "\t"),
        f"Our backbone, as of 2024\n\n,,\nFROM,To,Distance (km)\n\n{BODY},,\n",
        f"# exported\nNode A,Node B,km\n{BODY}Total,,1210.75\n",
        BODY,
        f"```csv\n{CLEAN}```\n",
        f"source,target,length\n,,km\n{BODY}",
        f"Links\n{BODY}",
        '007 NA 1200.5\nNA "Washington, DC" 7.25\n"Washington, DC" Zürich 3\n',
        "length_m,dst,src\n1200500,NA,007\n"
        '7250,"Washington, DC",NA\n3000,Zürich,"Washington, DC"\n',
    ],
    ids=range(17),
)
def test_each_way_of_saving_a_link_list_gives_the_same_network(write, content):
    net = fp.read(write(content))
    assert net.names == ("007", "NA", "Washington, DC", "Zürich")
    assert (net.lengths.tolist(), net.unit) == ([1200.5, 7.25, 3], "km")


def test_nodes_called_a_and_b_are_no_header(write):
    assert fp.read(write("A,B\nB,C\n")).link_count == 2
    assert fp.read(write("A,B,5\nC,D,6\n")).link_count == 2
    assert fp.read(write("a,b\nParis,Lyon\n")).link_count == 1


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ('source,target,length\na,b,"1,200"\n', "row 2.*ambiguous"),
        ("source;target;length\na;b;1.200\n", "row 2.*ambiguous"),
        ("source,target,length\na,b,1,5\n", "row 2.*more cells"),
        ("source,target\na,b\nc,\n", "row 3.*both a source and a target"),
        ("source,length\np,1\nq,2\nr,3\n", "no target column"),
        ("Zürich,Genève\nGenève,".encode() + b"S\xe3o Paulo\n", "line 2.*not UTF-8"),
        ("a,b,1,2\nb,c,3,4\n", "add a header"),
    ],
)
def test_an_ambiguous_list_names_the_cause(write, content, why):
    with pytest.raises(fp.InputError, match=why):
        fp.read(write(content))


NAMES = st.text(st.sampled_from([*"abXY09,;\" |éß中'="]), min_size=3, max_size=8).filter(
    lambda name: name == name.strip()
)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(NAMES, min_size=2, max_size=6, unique=True),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_names_survive_a_csv_writer(write, names, delimiter, encoding):
    rows = [(u, v, 12.5) for u, v in pairwise(names)]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(
        [("source", "target", "length"), *rows]
    )
    assert fp.read(write(text.getvalue().encode(encoding))).names == tuple(names)


def test_a_node_table_sets_attributes(write):
    table = "Sites\nWeight;Site;Fixed;Candidate;Latitude;Long\n2,5;007;yes;;1,5;2\n;zürich;;NO;;\n"
    net = fp.read(write(CLEAN), nodes=write(table, "nodes"))
    assert {key: values.tolist() for key, values in net.node_data.items()} == {
        "weight": [2.5, 1, 1, 1],
        "fixed": [True, False, False, False],
        "candidate": [True, True, True, False],
    }
    assert net.positions[0].tolist() == [2, 1.5]


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("node,weight\nZurich,2\n", 'row 2.*no node "Zurich"; did you mean Zürich'),
        ("node,weight\nNA,-2\n", "row 2: weight -2 is negative"),
        ("node,fixed\nNA,maybe\n", "row 2.*neither yes nor no"),
        ("node,weight\nNA,1\nNA,2\n", "row 3.*twice"),
        ("NA,1\n007,2\n", "no header"),
    ],
)
def test_a_bad_node_table_names_the_row(write, table, why):
    with pytest.raises(fp.InputError, match=why):
        fp.read(write(CLEAN), nodes=write(table, "nodes"))


def test_an_attribute_that_a_command_cannot_honour_gets_a_warning(write):
    net = fp.read(write(CLEAN), nodes=write("node,weight\nNA,2\n", "nodes"))
    with pytest.warns(fp.InputWarning, match='delay does not use the node attribute "weight"'):
        fp.delay(net, controllers=1)


@pytest.mark.filterwarnings("error")
def test_attacking_a_plan_does_not_warn_of_the_candidates_that_it_kept_to(write):
    net = fp.read(write(CLEAN), nodes=write("node,candidate\nNA,no\n", "nodes"))
    plan = fp.place(net, controllers=2, attack_size=1)
    assert fp.attack(net, at=plan, attack_size=1).value == plan.value


@pytest.mark.parametrize(
    "content",
    [
        '007,NA\n"Washington, DC"\n',
        "Attacks in May\nnode 1;node 2;Remarks\n007;NA;storm\n\nWashington, DC;\n",
    ],
)
def test_attack_lists_may_be_ragged_and_headed(write, content):
    found = fp.evaluate(write(CLEAN), at=["Zürich"], attacks=write(content, "attacks"))
    assert (found.parameters["attacks"], found.values) == (
        [["007", "NA"], ["Washington, DC"]],
        [2, 1],
    )


def test_a_mistyped_first_attack_is_not_taken_for_a_title(write):
    with pytest.raises(fp.InputError, match=r'row 1.*no node "Zurich"'):
        fp.evaluate(write(CLEAN), at=["NA"], attacks=write("Zurich\n007\n", "attacks"))
