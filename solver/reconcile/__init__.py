"""Settling fixed work before any search: *facts*, which began by `now`, and *locks*, which are to begin later.

Facts beat locks, and locks beat estimates. The readers turn the fields into bookings, and `settle.py` reconciles those
with each other, so that the search and the checker see only times that agree.

Work that needs people or tools, or shares an oven's load, gets an *execution*: when it advances, and who has it then.
`mode_choices.py` lists its choices, `execution.py` follows one through time, and `staffing.py` picks among them.
"""
