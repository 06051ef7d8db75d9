import pytest

from tradelift.models import DesignSpec, Instance, LiftingSpec
from tradelift.solver import load_instance

FIRST = load_instance("dgdd-2-4-first").design.blocks


def test_groups_and_index_are_inferred():
    assert DesignSpec(blocks=FIRST).groups_and_index == ([[0, 1], [2, 3], [4, 5], [6, 7]], 1)
    groups, index = load_instance("dgdd-3-6").design.groups_and_index
    assert (groups[1], index) == ([1, 7, 13], 2)


def test_development_goes_base_block_by_base_block_and_keeps_the_fixed_point():
    blocks = load_instance("dd-15-5-2").design.all_blocks
    assert blocks[1] == (3, 2, 4, 5, 10)
    assert blocks[29] == (3, 2, "inf", 7, 9)


def test_base_blocks_counted_from_1_give_the_same_design():
    from_zero = DesignSpec(base_blocks=[[2, 3, 6, 8], [3, 2, 13, 11]], modulus=14)
    assert DesignSpec(base_blocks=[[3, 4, 7, 9], [4, 3, 14, 12]], modulus=14).all_blocks == from_zero.all_blocks


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"blocks": [[0, 3, 5, 6], *FIRST[1:]]}, r"the pair \(0,3\) is covered 2 times"),
        ({"blocks": FIRST[1:]}, r"the pair \(0,5\) is covered 0 times"),
        ({"blocks": [*FIRST, [6, 5, 0, 9]]}, r"blocks 0 \(3,0,5,6\) and 8 \(6,5,0,9\) share the points"),
        ({"blocks": [*FIRST, FIRST[2]]}, "listed twice, as blocks 2 and 8"),
        ({"blocks": [[0, 1, 1]]}, "repeats a point"),
        ({"blocks": FIRST, "index": 2}, "the index is 2"),
        ({"blocks": FIRST, "groups": [[0, 2], [1, 3], [4, 5], [6, 7]]}, r"\(0,2\) lies in a block and in the group"),
        ({"blocks": FIRST, "groups": [[0, 1]]}, "point 2 must be in exactly one group"),
        ({"blocks": FIRST, "modulus": 8}, "go with base_blocks"),
        ({"base_blocks": [[0, 1, 3]]}, "need a modulus"),
        ({"base_blocks": [[0, 1, 3]], "modulus": 7, "step": 2}, "must divide"),
        ({"base_blocks": [[0, 1, 9]], "modulus": 7}, "must lie in"),
        ({"blocks": [[0, 1, True]]}, "a point is a whole number"),
        ({}, "either blocks"),
    ],
)
def test_an_invalid_design_names_its_fault(keys, cause):
    with pytest.raises(ValueError, match=cause):
        DesignSpec(**keys)


def test_limits_on_n_hold_together():
    assert list(LiftingSpec(minimum=10, maximum=30, multiple_of=8).allowed()) == [16, 24]
    assert LiftingSpec(values=[9, 4, 6, 6], multiple_of=3).allowed() == [6, 9]
    with pytest.raises(ValueError, match="no N meets"):
        LiftingSpec(fixed=7, multiple_of=2)


def test_names_and_cited_values_are_not_part_of_the_question():
    plain = Instance(base={"matrix": [[1, 1]]})
    assert Instance(base={"matrix": [[1, 1]]}, name="x", published={"lifting": 3}).question() == plain.question()
    assert Instance(base={"matrix": [[1, 1]]}, girth=8).question() != plain.question()
