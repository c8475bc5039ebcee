"""Settling fixed work before any search: *facts*, which began by `now`, and *locks*, which are to begin later.

Facts beat locks, and locks beat estimates. The readers turn the fields into bookings, and `stage.py` reconciles those
with each other. Its result is data, in `result.py`, and that is all that the search and the checker see of this folder.

Work that needs people or tools, or shares an oven's load, gets an *execution*: when it advances, and who has it then.
`mode_choices.py` lists its choices, `execution.py` simulates one, and `staffing.py` picks among them.
"""
