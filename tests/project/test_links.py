"""The links that the Canvas makes by itself from our editors, beside those of version 0.1.0."""

from copy import copy

import pytest
from orangecanvas.scheme import Scheme

from tools.workflows import registry

#: The outputs of 0.1.0 in their order, and whether each was a default. None was explicit.
TREE = {"Tree": True, "Evaluation Results": False, "Selected Data": True, "Data": False}
RULES = {"Model": True, "Selected Data": True, "Data": False, "Rules": False}
RELEASED = {"Bended Tree": TREE, "SPC Tree": TREE, "Rule Parallel Coords": RULES}


def named(name):
    return next(each for each in registry().widgets() if each.name == name)


def as_released(description):
    old, outputs = copy(description), {each.name: copy(each) for each in description.outputs}
    old.outputs = [outputs[name] for name in RELEASED[description.name]]
    for output in old.outputs:
        output.default, output.explicit = RELEASED[description.name][output.name], False
    return old


def proposal(source, sink, fed=False):
    """The link that a drag makes, and whether Edit Links opens; as in `connect_nodes`."""
    scheme = Scheme()
    first, second = scheme.new_node(source), scheme.new_node(sink)
    file = scheme.new_node(named("File"))
    for output, input_, _ in scheme.propose_links(file, second)[: int(fed)]:
        scheme.new_link(file, output, second, input_)
    best, *others = scheme.propose_links(first, second) or [None]
    if best is None:
        return None, False
    taken = best[1].single and scheme.find_links(sink_node=second, sink_channel=best[1])
    asks = bool(others) and (others[0][2] == best[2] or bool(taken and others[0][2] > 0))
    return (best[0].name, best[1].name), asks


@pytest.mark.parametrize("fed", [False, True], ids=["empty", "with data"])
@pytest.mark.parametrize("name", RELEASED)
def test_every_link_that_was_made_without_asking_still_is(application, name, fed):
    source, changed, made = named(name), {}, 0
    for sink in registry().widgets():
        old, asked = proposal(as_released(source), sink, fed)
        if old and not asked:
            made += 1
            if (new := proposal(source, sink, fed)) != (old, False):
                changed[sink.name] = old, new
    assert changed == {}
    assert made > 10


@pytest.mark.parametrize("source", ["Bended Tree", "SPC Tree"])
@pytest.mark.parametrize(
    ("sink", "input_"),
    [
        ("Bended Tree", "Tree"),
        ("SPC Tree", "Tree"),
        ("Rule Parallel Coords", "Model"),
        ("Predictions", "Predictors"),
    ],
)
def test_a_tree_is_linked_without_asking(application, source, sink, input_):
    assert proposal(as_released(named(source)), named(sink))[1]
    for fed in (False, True):
        assert proposal(named(source), named(sink), fed) == (("Tree", input_), False)
