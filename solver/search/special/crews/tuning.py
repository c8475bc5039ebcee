"""The tuning constants of the searches for shops with people and tools, each with the reason for it.

Run `benchmarks.resources` before and after a change. Sizes that are compiled into a kernel stay in that kernel's file.
"""

# Which shops are taken (assignments.py, pooled.py). Others go to the factory engine.
MAX_SIZE = 2000  # operations; a tabu move passes over the whole shop
MAX_ASSIGNMENTS = 300_000  # listing more would take a noticeable part of a short budget
MAX_TEAMS = 256  # combinations of pools that meet one mode's needs
MAX_LANES = 400  # jobs, machines' units and people together; an annealing move visits each

SLICE_SECONDS = 0.01  # a kernel has no clock, so it must return often enough for a stop to take effect

# The population (search.py).
MIN_MEMBERS, MAX_MEMBERS = 2, 40  # a child needs two parents, and is compared with every member
LEAST_DISTANCE = 0.3  # between members, as a share of that between unrelated schedules; it delays convergence
FOUNDER_SLOWNESS = 1.1  # times the quickest assignment: founders must differ, without wasting much work
FOUNDER_SPREAD = (0.2, 0.8)  # of the busiest machine's work: the time over which a founder's jobs enter
CUT_SHARE = 0.4  # of the children; a cut keeps long stretches of both parents intact, which mixing does not
CUT_RANGE = (0.15, 0.85)  # where in the schedule a cut falls, so that each parent gives a real part
MIX_RANGE = (0.35, 0.65)  # of the way to the other parent; near either end, the search would return to a parent

# The tabu search (paired.py). Its cost on an ordinary core only sizes a search; the clock ends it.
SECONDS_PER_TABU_OPERATION, SECONDS_PER_TABU_ASSIGNMENT = 4e-8, 2e-10
# Patience and members grow with roots of the budget, so that a longer one buys deeper searches and more generations.
PATIENCE_PER_ROOT = 2.5  # moves without a gain, for the root of the moves that the budget holds
MIN_PATIENCE = 100  # even on a tiny budget, a child must be able to leave its first local optimum
TABU_MEMBERS = 0.5  # for the root of the children that the budget holds
TENURE = 4  # with less the search goes round in circles, and with much more it misses good moves
TABU_EXPIRY = 10_000  # iterations skipped between searches: longer than any tenure, which saves clearing the memory

# The annealing (pooled.py).
SECONDS_PER_MOVE_AND_LANE = 3.5e-8  # on an ordinary core; a shop with more lanes also has wider windows
SWEEPS_PER_ROOT = 14  # for each child, for the root of the sweeps that the budget holds
POOLED_MEMBERS = 0.8  # for the root of the children that the budget holds
COOLING_STEPS = 10  # at least so many slices, since the temperature falls only between them
# Temperatures and the softness are shares of a typical operation. A good start is heated less, so that it survives.
FOUNDER_HEAT, CHILD_HEAT, RELAXED_HEAT, COLD = 0.03, 0.015, 0.008, 0.002
# A soft price tells more moves apart while the search is hot. A hard one then attends to the longest join.
FIRST_SOFTNESS, LAST_SOFTNESS = 0.6, 0.15
ASSIGNMENT_SHARE = 0.35  # of the moves of an operation that has a choice
SHIFT_SHARE = (
    0.4  # of the changes of assignment also send the job back, since the new machine or person may not be free yet
)
REFIT_SHARE = 0.9  # of the moves in the list; the rest let work wait for the assignment that it has
WORK_PRICE = 2  # times added work, spread over all that runs at once; without it, slow assignments fill every slack
# For each operation that runs at the same time: the places that a move may span, and those placed behind it before the
# join. Long moves matter, since only they let one job overtake another.
REACH, MARGIN = 7, 1
MIN_REACH = 10
RELAXED_SHARE = 0.3  # of the children are first improved without the pools, where those hardly bind
LOOSE_SHARE = 0.96  # pools hardly bind if the makespan without them is at least this share of the best with them
RELAXED_PATIENCE = 0.1  # moves without a gain, for each operation and each sweep that follows
