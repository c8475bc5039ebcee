"""The tuning constants of `auto` and `tabu` on plain job shops, each with the reason for it.

A comment says what a constant trades against what. It does not claim that the value is the best one, so run the
benchmarks before and after a change. Sizes that are compiled into a kernel stay at the top of that kernel's file.
"""

# The cost of a tabu move on an ordinary core. It only sizes a search; the clock ends it.
SECONDS_PER_MOVE = 0.6e-6
SECONDS_PER_MOVE_AND_OPERATION = 1.4e-9  # a move updates heads and tails, so its cost grows with the shop

# Slices (tabu_thread.py). A kernel has no clock, so it must return often enough for a stop to take effect.
VISITS_PER_SLICE = 8_000_000  # operations visited, which takes about 10 ms
OVERHEAD_VISITS = 300  # the fixed cost of a move, counted as visits, so that a tiny shop's slices are short too
TABU_EXPIRY = 10_000  # iterations skipped between searches: longer than any tenure, which saves clearing the memory

# The `tabu` algorithm (tabu.py).
DEFAULT_TENURE = 4  # short, because a move makes every arc that it reverses tabu
DEFAULT_PATIENCE = 100_000  # moves; long, because restarts are this algorithm's only other way out of a valley
KICK_PER_OPERATION = 2  # a restart walks up to this far from the best order, since a large shop needs a longer walk
MAX_KICK = 1000  # but no further than this, or little of the best order would survive

# First schedules (auto.py, construction.py).
# Pairs of a rule and whether its schedule is active. Only a few are tried, since each is a pass over the whole shop.
FIRST_RULES = (("tail", False), ("position", False), ("position", True), ("mwkr", False))
RECONCILING_ROUNDS = 30  # between two schedules, since building one costs much more than a round
RECONCILING_PATIENCE = 10  # schedules without a gain; the iteration does not improve steadily
TRAILING_PENALTY = 5  # such a schedule counts this many times while a priority rule is ahead, to give up sooner
MAX_CONSTRUCTION_SHARE = 0.4  # of the budget, so that most of it is left for the search
STAGGER_ROUNDS = 60  # of reconciling for a first member, which gets only one schedule out of them
# The order in which a first member's jobs enter. Each member draws from the two ranges, so that they differ.
ENTRY_STRETCH = (1.0, 1.7)  # a job's time in the shop over its work; even the first and last jobs wait a little
ENTRY_SOFTNESS = (1.0, 2.0)  # in mean durations; the model is rough, so paths that are nearly the longest count too
ENTRY_COOLING = (0.13, 0.002)  # the first and last temperatures, as shares of the softness
ENTRY_STEPS_PER_JOB = 150  # more do not give better schedules
MAX_ENTRY_VISITS = 10_000_000  # operations, about as long as the tabu search that follows

# The memetic search (memetic.py).
MEMETIC_TENURE = 5  # short, for the same reason as DEFAULT_TENURE
# Members are the square root of (moves for each operation / MEMBER_MOVES), so that a longer budget buys both more
# members and more generations.
MEMBER_MOVES = 250
MIN_MEMBERS = 2  # a child needs two parents
MAX_MEMBERS = 64  # every child is compared with every member
# A child's search ends after CHILD_PATIENCE moves without a gain if the budget allows REFERENCE_MOVES. The patience
# grows only slowly with the budget, so that most of a longer budget goes into more children.
CHILD_PATIENCE = 9000
REFERENCE_MOVES = 5e6
CHILD_PATIENCE_EXPONENT = 0.3
MIN_CHILD_PATIENCE = 100  # even on a tiny budget, a child must be able to leave its first local optimum
MAX_CHILD_PATIENCE = 100_000  # beyond this, a new child is the better use of the moves
MAX_CHILD_PATIENCE_PER_OPERATION = 200  # a small shop runs out of new moves sooner
FIRST_DISTANCE = 0.38  # between members, as a share of that between unrelated schedules; it delays convergence

# Crossovers (crossovers.py). Those by jobs and by blending move whole jobs, which the tabu search cannot. Relinking and
# cutting keep more of the parents' sequences.
CROSSOVER_SHARES = {"blend": 0.4, "jobs": 0.35, "relink": 0.175, "cut": 0.075}
TAKEN_JOBS_RANGE = (0.1, 0.5)  # the share of the jobs that get the other parent's times
BLEND_HORIZON = 1.04  # times the best makespan; with a little room, reconciling leaves the blend's sequences alone
BLEND_ROUNDS = 40  # of reconciling; more gain nothing
MIN_PARENT_DISTANCE = 20  # closer parents have nothing new between them, so the child is a mutant of one
MUTATION_DISTANCE = 40  # far enough that the tabu search does not simply walk back
CUT_RANGE = (0.15, 0.85)  # where in the schedule a cut falls, so that each parent gives a real part
RELINK_RANGE = (0.3, 0.5)  # of the way to the other parent; near either end, the search would return to a parent

# Windows (windows.py).
LARGE_SHOP = 1500  # operations; above this, moves on the whole shop are slow, so reconciling and windows pay
MIN_OPERATIONS_PER_MACHINE = 20  # with fewer, a window holds too few of a machine's operations to reorder
HUGE_SHOP = 30_000  # operations; above this, moves on the whole shop are so slow that windows suit any shape
POPULATION_MOVES_PER_OPERATION = 1000  # with more in the budget, a population takes over once the windows stall
MAX_POPULATION_SHOP = 5000  # operations; beyond this, a population's moves cost more than those of the widest window
WINDOW_TENURE = 4  # short, for the same reason as DEFAULT_TENURE
WINDOW_DEPTH = 15  # operations for each machine that can be busy at once, so that each has a sequence to reorder
DEEP_WINDOW_DEPTH = 25  # once the quick gains are over: a wider window is slower, but its fixed edges hinder less
DEEP_WINDOW_TENURE = 7  # a long search of a wide window needs a longer memory, or it circles
MIN_WINDOW = 400  # operations; building a narrower window would cost too much beside searching it
MAX_WINDOW = 5000  # operations; in a wider one, moves would be slow again
WINDOW_JITTER = (0.7, 1.3)  # of the width, so that each sweep cuts the schedule in new places
BLEND_STEPS = 8  # between earliest and latest starts; each blend brings other operations into one window
FIRST_WINDOW_PATIENCE = 200.0  # moves; the first gains are quick, so the first sweeps are shallow
STALLED_GAIN = 0.02  # a sweep that closes no more than this share of the gap to the bound calls for a deeper search
WINDOW_PATIENCE_GROWTH = 1.3  # gradual, so that the cheap gains at each depth are taken first
RESERVED_SWEEPS = 10  # the patience grows only while the budget still holds this many sweeps
STUCK_PATIENCE = 3000  # moves; windows that need more have had their quick gains, and are searched deeply

# Proofs (proofs.py).
MAX_PROOF_OPERATIONS = 400  # the complete search is exponential, and hopeless on larger shops
PROVABLE_OPERATIONS = 225  # 15 jobs on 15 machines; larger shops are seldom proved
PROVABLE_SHARE = 0.1  # of the budget, where a proof may well end the solve early
UNPROVABLE_SHARE = 0.005  # of the budget elsewhere, since the search has more use for the time
SECONDS_PER_PROOF_STEP = 5e-8  # on an ordinary core; it converts the shares above into steps
FIRST_PROOF_STEPS = 20_000  # about a millisecond, so that a failed attempt costs little
PROOF_STEPS_GROWTH = 1.4  # restarts are frequent, because each knows better which operations cause failures
BISECTIONS = 12  # of the gap between the bound and the best makespan, enough to narrow 4,096 units to one
