"""What a notebook shows: the claim, the picture, a plot and progress."""

import base64
import re
import sys
import types
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import zonocert


def test_a_certificate_shows_its_claim_and_picture_and_its_name_stays_text(decay):
    page = zonocert.certify(decay | {"name": "<script>"}, pieces=1)._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "x&#x27; = u - x" in page
    picture = ElementTree.fromstring(base64.b64decode(re.search(r'base64,([^"]*)', page)[1]))
    assert picture.tag.endswith("svg")


def area(ax, label):
    (found,) = (patch for patch in ax.patches if patch.get_label() == label)
    return found.get_path().contains_point


def test_the_plot_holds_the_states_that_the_filter_holds(pendulum):
    ax = Figure().add_subplot()
    assert pendulum.plot(x="omega", y="theta", ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("omega", "theta")
    states = np.random.default_rng(0).uniform([-1, -3], [1, 3], (200, 2))
    drawn = [area(ax, "envelope")(state[::-1]) for state in states]
    assert drawn == [pendulum.contains(state) for state in states]
    assert 20 < sum(drawn) < 180
    assert (area(ax, "safe set")((3.9, 1.4)), area(ax, "safe set")((3.9, 1.6))) == (True, False)


def test_the_axes_have_defaults(pendulum, monkeypatch, tmp_path):
    monkeypatch.setenv("MPLBACKEND", "agg")
    ax = pendulum.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("theta", "omega")
    ax.figure.savefig(tmp_path / "plot.png")
    assert pendulum.plot(y="torque", ax=Figure().add_subplot()).get_xlabel() == "theta"
    with pytest.raises(zonocert.InputError, match="no state or input `gust`"):
        pendulum.plot(x="gust")


@pytest.mark.parametrize(
    ("in_notebook", "progress", "stream"), [(True, None, 0), (True, False, None), (False, None, None), (False, True, 1)]
)
def test_progress_shows_where_it_is_wanted_and_is_cleared(decay, monkeypatch, capsys, in_notebook, progress, stream):
    if in_notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    zonocert.certify(decay, pieces=1, progress=progress)
    for place, text in enumerate(capsys.readouterr()):
        assert re.fullmatch(r"(\rcertify: \d+ s[^\r]*)+\r +\r" if place == stream else "", text)
