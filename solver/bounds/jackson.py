"""The preemptive bound for one machine with heads and tails."""

import heapq

from solver.jit.compiler import Array


def jackson(head: Array | list[int], duration: Array | list[int], tail: Array | list[int]) -> int:
    """Jackson's preemptive schedule: always run the released operation with the longest tail. `head` ascends."""
    released = [(-tail[0], duration[0])]
    now, following, bound = head[0], 1, 0
    while len(released) > 0 or following < len(head):
        if len(released) == 0:
            now = head[following]
        while following < len(head) and head[following] <= now:
            heapq.heappush(released, (-tail[following], duration[following]))
            following += 1
        urgency, left = heapq.heappop(released)
        if following < len(head) and now + left > head[following]:
            heapq.heappush(released, (urgency, now + left - head[following]))
            now = head[following]
        else:
            now += left
            bound = max(bound, now - urgency)
    return bound
