"""What a new user meets: the list of networks, the help, and errors in their own terms."""

import re

import pytest

import fastplace as fp
from fastplace.problems.registry import PROBLEMS, HelpSection


def test_networks_lists_names_that_read_with_those_sizes(cli):
    everything = cli("networks", "--json")[1]["networks"]
    assert len(everything) > 500
    for each in everything[::25]:
        network = fp.read(each["name"])
        assert (network.node_count, network.link_count) == (each["nodes"], each["links"])
    assert cli("networks", "COST2")[1].split() == [
        "name",
        "nodes",
        "links",
        "sndlib/cost266",
        "37",
        "57",
    ]
    assert [each["name"] for each in fp.networks("sndlib/*50")] == ["sndlib/germany50"]
    assert cli("networks", "polsca")[::2] == (
        2,
        'error: no built-in network matches "polsca"; did you mean polska?\n',
    )


def test_the_help_groups_every_command_under_a_question(cli):
    groups = dict(re.findall(r"^(.*\?)\n((?:  .*\n)+)", cli("--help")[1], re.M))
    assert list(groups) == list(HelpSection)
    listed = re.findall(r"^  (\w+)", "".join(groups.values()), re.M)
    assert sorted(listed) == sorted([*PROBLEMS, "networks", "sweep", "check", "compile"])


def test_the_delay_bounds_have_plain_names(cli):
    words = "delay", "sndlib/polska", "-m", 3, "--json"
    plain = cli(
        *words, "--max-delay-to-controller", "2ms", "--max-delay-between-controllers", "60%"
    )
    assert (
        plain[1]["parameters"] == cli(*words, "--max-sc", "2ms", "--max-cc", "60%")[1]["parameters"]
    )
    assert plain[1]["parameters"]["max_sc"] == 400


@pytest.mark.parametrize(
    ("command", "options", "flag", "keyword"),
    [
        ("place", {"controllers": 40, "attack_size": 2}, "(-m)", "(controllers)"),
        ("place", {"controllers": 3}, "-k, --attacks", "attack_size, attacks"),
        (
            "place",
            {"controllers": 3, "attack_size": 1, "time_limit": 0},
            "--time-limit",
            "time_limit",
        ),
        (
            "place",
            {"controllers": 2, "attack_size": 1, "quorum": 3},
            "lower --quorum",
            "lower quorum",
        ),
        ("delay", {"controllers": 2, "max_sc": "far"}, "(--max-sc)", "(max_sc)"),
        ("delay", {"controllers": 2, "quorum": 2}, '"--quorum"', '"quorum"'),
        ("capacity", {"capacity": 5}, "give --load", "give load"),
        ("availability", {"controllers": 2, "cut_distance": 0}, "--cut-distance", "cut_distance"),
        ("reinforce", {"controllers": 2, "attack_size": 1}, "--new-links", "new_links"),
    ],
)
def test_errors_name_the_flag_or_the_keyword(cli, command, options, flag, keyword):
    words = [
        word for key, value in options.items() for word in (f"--{key.replace('_', '-')}", value)
    ]
    assert flag in cli(command, "sndlib/polska", *words)[2]
    with pytest.raises(fp.InputError) as raised:
        getattr(fp, command)("sndlib/polska", **options)
    assert (keyword in str(raised.value), "--" in str(raised.value)) == (True, False)


def test_an_option_of_reading_is_named_with_its_function(cli, write):
    links = write("a,b\nb,c\n", "links.csv")
    assert "--lengths hops" in cli("delay", links, "-m", 1)[2]
    with pytest.raises(fp.InputError, match=re.escape('read(lengths="hops")')):
        fp.delay(links, controllers=1)
