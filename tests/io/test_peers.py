"""The files of Net2Plan, pyNTM, REPETITA, CAIDA and TSPLIB."""

import bz2
from pathlib import Path

import pytest

import fastplace as fp

TABLES = Path(__file__).with_name("tables")


def test_repetita_delays_are_microseconds():
    net = fp.read(TABLES / "repetita-a.graph")
    assert (net.unit, net.lengths[0], net.positions) == ("ms", 0.005, None)


def test_a_pyntm_cost_has_no_unit_and_its_other_tables_are_named():
    net = fp.read(TABLES / "pyntm-a.csv")
    assert (net.unit, net.multiplicity.max(), net.positions) == ("", 1, None)
    assert all(word in str(net.notes) for word in ("capacity", "DEMANDS_TABLE"))


def test_caida_serial_2_is_read_from_bzip2(write):
    net = fp.read(write(bz2.compress(b"# source:topology|BGP\n1|2|-1|bgp\n2|3|0|mlp\n")))
    assert (net.names, net.lengths) == (("1", "2", "3"), None)


def test_net2plan_gives_its_lowest_layer_and_its_groups(write):
    nodes = "".join(f'<node id="{i}" name="n{i}" xCoord="0" yCoord="0"/>' for i in range(3))
    link = '<link id="{}" originNodeId="{}" destinationNodeId="{}" lengthInKm="7"/>'.format
    text = (
        f'<network version="5">{nodes}<layer id="8" name="IP">{link(20, 0, 2)}</layer>'
        f'<layer id="9" name="WDM">{link(10, 0, 1)}{link(11, 1, 0)}{link(12, 1, 2)}</layer>'
        '<srg id="30" nodes="2" links="10 11"/>'
        '<layerCouplingDemand lowerLayerDemandId="5" upperLayerLinkId="20"/></network>'
    )
    net = fp.read(write(text))
    assert (net.link_count, net.multiplicity.max(), len(net.risks["SRG 30"])) == (2, 1, 2)
    assert 'layer "WDM" read, and not "IP"' in net.notes


def test_tsplib_points_need_direct_delays(write):
    head = "NAME : t\nDIMENSION : {}\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
    body = "1 0 0\n2 3.0e+00 4\nEOF\n"
    assert fp.info(fp.read(write(head.format(2) + body), direct=True)).diameter == 5
    with pytest.raises(fp.InputError, match="direct"):
        fp.read(write(head.format(2) + body))
    with pytest.raises(fp.InputError, match="declares 3"):
        fp.read(write(head.format(3) + body), direct=True)
