"""Balas and Vazacopoulos's estimate of a move: the longest path through the operations that change places.

A move takes one operation past some consecutive operations of its machine. A `Segment` summarises those and grows at
either end in constant time, so one pass over a critical block estimates all of its moves.
"""

from typing import NamedTuple

from solver.jit.compiler import helper
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import Graph


class Segment(NamedTuple):
    work: int
    end: int  # when it ends if only its jobs hold it up
    tail: int  # the longest path from its start out through one of its jobs
    through: int  # the longest path that enters and leaves through its jobs


@helper
def single(shop: JobShop, graph: Graph, operation: int) -> Segment:
    work = shop.duration[operation]
    end = graph.end[shop.job_previous[operation]] + work
    after = graph.tail[shop.job_next[operation]]
    return Segment(work, end, work + after, end + after)


@helper
def join(earlier: Segment, later: Segment) -> Segment:
    return Segment(
        earlier.work + later.work,
        max(earlier.end + later.work, later.end),
        max(earlier.tail, earlier.work + later.tail),
        max(earlier.through, later.through, earlier.end + later.tail),
    )


@helper
def longest_path(graph: Graph, segment: Segment, first: int, last: int) -> int:
    """The longest path through `segment` once it stands where `first` to `last` stand now."""
    before, after = graph.end[graph.machine_previous[first]], graph.tail[graph.machine_next[last]]
    return max(segment.through, before + segment.tail, max(segment.end, before + segment.work) + after)
