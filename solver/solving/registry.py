"""Every algorithm on offer, the default first."""

from solver.search.papers import (
    binary_ga,
    cultural_ga,
    diffusion_ga,
    ga,
    gt_ga,
    mp_cultural,
    msxf_ga,
    permutation_ga,
    priority_rule_ga,
    random_key_ga,
    shifting_bottleneck,
    shifting_bottleneck_ga,
    sxx_ga,
)
from solver.search.special.classic.algorithm import Algorithm
from solver.solving import auto, dispatch, tabu

DEFAULT = "auto"

ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for algorithm in (
        auto.ALGORITHM,
        tabu.ALGORITHM,
        dispatch.ALGORITHM,
        cultural_ga.ALGORITHM,
        ga.ALGORITHM,
        mp_cultural.ALGORITHM,
        random_key_ga.ALGORITHM,
        binary_ga.ALGORITHM,
        sxx_ga.ALGORITHM,
        permutation_ga.ALGORITHM,
        gt_ga.ALGORITHM,
        priority_rule_ga.ALGORITHM,
        shifting_bottleneck.ALGORITHM,
        shifting_bottleneck_ga.ALGORITHM,
        diffusion_ga.ALGORITHM,
        msxf_ga.ALGORITHM,
    )
}
