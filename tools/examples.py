"""Writes the example workflows and their data."""

from . import local_examples, map_examples, risk_examples, rule_examples, tree_examples
from .breast_cancer import write_breast_cancer
from .diamonds import write_diamonds
from .digits import write_digits
from .heart_disease import write_heart_disease
from .noise import write_noise
from .workflows import TUTORIALS

EXAMPLES = (
    risk_examples.choose_a_threshold,
    risk_examples.compare_models,
    risk_examples.explore_risk,
    risk_examples.categories_in_a_mosaic,
    risk_examples.photos_of_critical_cases,
    tree_examples.remove_missed_cancers,
    tree_examples.build_a_tree_by_hand,
    tree_examples.refuse_the_doubtful_cases,
    rule_examples.saturday_mornings,
    rule_examples.read_learned_rules,
    local_examples.buy_a_diamond,
    local_examples.explain_a_risk,
    map_examples.find_doubtful_digits,
    map_examples.when_a_map_lies,
    tree_examples.check_a_written_tree,
    tree_examples.simplify_a_tree,
    risk_examples.defend_a_cut_off,
    tree_examples.export_a_card,
)


def write_all() -> None:
    write_digits(TUTORIALS / "data" / "digits-1-8.tab", (1, 8))
    write_digits(TUTORIALS / "data" / "digits.tab", range(10))
    write_breast_cancer(TUTORIALS / "data" / "breast-cancer.tab")
    write_diamonds(TUTORIALS / "data" / "diamonds.tab")
    write_heart_disease(TUTORIALS / "data" / "heart-disease.tab")
    write_noise(TUTORIALS / "data" / "noise.tab")
    for old in TUTORIALS.glob("*.ows"):
        old.unlink()
    for number, example in enumerate(EXAMPLES, 1):
        example().save(TUTORIALS / f"{number:02}-{example.__name__.replace('_', '-')}.ows")
