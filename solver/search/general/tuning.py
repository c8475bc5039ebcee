"""The tuning constants of the searches for factories, each with the reason for it.

They were set on the due-date suites and on generated factories, with other seeds than the published figures use. Most
have a flat optimum, so run the benchmarks over several seeds before and after a change. Sizes that are compiled into a
kernel stay at the top of that kernel's file. A *typical operation* is the mean of the operations' shortest times.
"""

# The cost of a move on an ordinary core. These only size a search; the clock ends it.
SECONDS_PER_WINDOW_MOVE = 1e-6
SECONDS_PER_MOVE = 0.5e-6  # in the whole shop, where a move also retimes much of what follows it:
SECONDS_PER_RETIMING, RETIMING_EXPONENT = 1.3e-7, 0.6  # this, times the operations to that power
SECONDS_PER_COMPETITOR = 5e-7  # for each operation with people, tools or material; a move places about half anew
SECONDS_PER_REINSERTION, SECONDS_PER_REINSERTED_OPERATION = 1e-6, 2e-8

# First plans (rules.py, campaigns.py).
RULE_SHARE = 0.03  # of the budget; a rule's plan is only a start
FIRST_RULE_TRIALS = 3  # a fair plan is enough to size the horizon and the changeovers for the prices
RULE_TRIALS, OPERATIONS_PER_TRIAL = 30, 10  # where no prices follow; a small shop needs fewer
VARIED_SHARE, VARIATION = 0.4, 0.8  # of a rule's settings, and the spread of their logarithms
CAMPAIGN_TRIALS = 8  # orders of the families

# Time buckets (time_buckets.py). Their number must be a multiple of 16. From 64 to 192, the plans were equally good.
BUCKETS = 128
HORIZON_MARGIN = 1.15  # times the best plan's length, so that work can be priced out to later than that plan has it
TIME_SAMPLES = 4096  # for turning a time into a point; enough to tell a night from a shift over some months
CLOSED_SHARE = 0.01  # closed time keeps this much weight, so that time never stands still

# Job costs (job_costs.py). A *slope* is what a tick of a typical job's delay costs.
FLOW_TIE = 2e-4  # of the slope; where nothing is late, sooner is still slightly better
LATENESS_SLOPE = 0.1  # of a late job's cost, over the length of the plan; it leads a job back towards its due date
OVERRUN_FROM, OVERRUN_JOBS = 0.8, 0.15  # the makespan is borne by this last share of the jobs, from this share of it
HARD_VIOLATION_SLOPE = 50  # a lock must be met, whatever it costs other jobs

# Prices (prices.py).
FIRST_SWEEPS = 120  # prices start at zero and grow by a factor, so they need this many to reach their level
LATER_SWEEPS = 20  # a further pass starts from the last one's prices
PRICING_SHARE = 0.12  # of the budget at most, which binds only in large shops
UNIT_PRICE = 0.5  # slopes; added to a price before it is scaled, so that it can rise from zero
CONGESTION = 0.3  # without it, all jobs flee a dear bucket at once and prices oscillate
PIVOT = 0.25  # the use from which congestion adds to a price, since queues form long before a machine is full
WINDOW_CONGESTION = 0.1  # a window sees less of it, because its own queues are exact
FLOOR = 0.02  # slopes; even spare time has a price, so that a window does work early and on quick machines
FIRST_STEP, STEP_DECAY = 0.25, 0.4  # steps above the congestion overshoot
STEADY_SWEEPS = 100  # steps stop shrinking here, so that prices can follow the windows' decisions
LEAST_PACE = 0.25  # of overlapping work; less would crowd its whole use of the machine into too short a time
MOST_POOLS = 200  # of people and tools, the busiest first; each costs as much to price as a machine
POOL_USE = 0.85  # of a pool's time; the rest falls into gaps that are too short for any work
POOL_GAIN = 6  # times a machine's step; work cannot go elsewhere, so a small excess calls for a high price
LEAST_POOL = 0.2  # of a pool's mean capacity, kept in a bucket where it is off duty, since work passes through that
MEMORY = 0.25  # the newest sweep's weight in the running means
WORK_MARGIN = 1.02  # no plan keeps a machine busy all the time
CHANGEOVER_SHARE = 0.7  # of the mean changeover in the best plan so far, since a pass groups families better
WAIT = 0.05  # typical operations between two steps; more makes jobs that can still be saved look lost
NEAR_BUCKETS = 20  # an hour's worth is reported as the mean price over this first sixth of the horizon

# Dispatching by prices (rules.py): ticks of priority for a tick of each, and where a short search of them starts.
CHANGEOVER_PENALTY, DELAY_PENALTY, SLOWNESS_PENALTY = 15, 3, 5
PREFERENCE = 1.0  # typical operations, for the machine that the job has always booked
TOLERANCE = 0.5  # a machine that is slower by more than this share is left to the annealing
POLICY_TRIALS = 10
PATIENCE = 1.5  # changeovers for each time more that one counts; so long work waits for a machine that is set for it
STAFFED_CHANGEOVER = 10  # so many times more where it takes people, who are then missed at other machines

# Rolling windows (rolling.py). With more moves for each operation, a window is deeper and advances in smaller steps.
MOVES_PER_OPERATION = (200, 2000)
WINDOW_DEPTHS = (4, 6.5)  # operations for each unit; annealing did not converge in deeper windows
COMMIT_SHARES = (0.3, 0.06)
COMPETITION_NARROWS = 0.8  # of a window, where all work competes; each move then costs in step with its width
MIN_WINDOW = 30  # operations, for shops with very few machines
CANDIDATES = 1.5  # times the window's operations, so that work can come in when a move makes room
HOT, COOLING = 0.06, 0.03  # the first share of worsening moves taken, and the last temperature against the first
STEERED_SHARE = 0.2  # of a window's moves, in which the temperature finds that share
LEGS, LEG_MOVES = 3, 3000  # the threads compare their copies this often, but not after fewer moves than that
REPRICING_SHARE, MOST_SWEEPS = 0.2, 15  # of a pass's time, and between two windows
PREVIEWS = 8  # complete plans offered during a pass; each costs a dispatch of the rest
PREVIEW_SHARE = 0.1  # of a pass's time at most; in a plant of 20,000 operations, eight took nearly half
QUICK_PASS_MOVES, QUICK_PASS_SHARE = 150, 0.05  # a first pass, made if it takes no more than this share
PASS_MOVES, PASSES_EXPONENT = 3000, 0.6  # for each operation; a longer budget buys both more and longer passes

# The bound (lagrangian_bound.py). Small, shrinking congestion and a long memory bound better than what guides best.
BOUND_SHARE = 0.12  # of one thread's budget
BOUND_BUCKETS, BOUND_SWEEPS = 96, 600
BOUND_STEP, BOUND_STEP_DECAY, BOUND_CONGESTION_DECAY = 0.5, 0.6, 0.4
BOUND_PIVOT, BOUND_MEMORY = 0.8, 0.1
SECONDS_PER_INSTANT = 3e-9  # for each option
MAX_INSTANTS, MAX_PRICED_INSTANTS = 30_000, 3_000_000  # the latter over all machines, which takes 24 MB

# Annealing the whole shop (engine.py, evolution.py). Heats are shares of the worsening moves that are taken.
POLISH_SHARE = 0.05  # of the budget; after a pass, exact moves find only the last tenth of a percent
POLISHED_SIZES, MAKESPAN_POLISH_SHARES = (2000, 20_000), (0.5, 0.1)
POLISH_HEAT, POLISH_COLD = 0.002, 0.004  # the heat grows with the root of the moves for each operation
POLISH_ROUND = 0.3  # of the budget; after each round the threads go on from the best of them
FROM_PARENTS, COOLED = 0.08, 0.02  # mild, so that a child keeps what it has inherited
CHILD_MOVES = 100  # for each operation at least, and as many as there are operations in a larger shop
MEMBERS_PER_ROOT = 1.3  # of the children that the budget holds, so that more time buys members and generations
LEAST_MEMBERS, MOST_MEMBERS = 5, 30  # with fewer, passes do better than a population
LEAST_DISTANCE = 0.3  # between members at first, as a share of that between unrelated plans
FOUNDED_BY_RULE, FOUNDER_MOVES = 0.5, 200  # the other founders come from a pass with this many moves an operation
CUT_RANGE, INHERITED_JOBS = (0.2, 0.8), (0.1, 0.5)  # so that each parent gives a real part
SHORTENING_SHARE, PROVED_SHORTENING_SHARE = 0.005, 0.1  # of the budget; once the cost is proved, little else is left
TABU_PATIENCE_PER_OPERATION = 100  # a small shop runs out of new moves sooner

# Reinsertion (flexible.py).
MAX_REINSERTION_SIZE = 3000  # operations; each move passes over the whole shop
# A child's search ends after this many moves without a gain, if the budget holds that many. It grows slowly with more.
REINSERTION_PATIENCE, REINSERTION_MOVES, REINSERTION_EXPONENT = 7000, 2e6, 0.4
MIN_REINSERTION_PATIENCE = 100  # even on a tiny budget, a child must be able to leave its first local optimum
REINSERTION_MEMBERS = 0.5  # for the root of the children that the budget holds
REINSERTION_TENURE = 15  # longer than in a plain job shop, since only one operation becomes tabu

# Deadlines (deadlines.py). The fewer jobs there are for each machine, the less prices explain.
JOBS_PER_MACHINE, DEADLINE_SHARES = (2, 4, 10, 20), (0.9, 0.5, 0.2, 0)  # of the budget
MIN_DEADLINE_SIZE = 60  # operations; a smaller shop is solved by annealing, whose moves are not limited to one path
MAX_DEADLINE_SIZE = 12_000  # each move passes over the whole shop
# The next four go from the first of these sizes to the second, as the `lawrence` and `square` suites set them.
DEADLINE_SIZES = (300, 2500)
DEADLINE_ROUNDS = (12, 150)  # moves between two changes of the deadlines
DEADLINE_TENURES = (4, 10)
DEADLINE_FIRST_STEPS, DEADLINE_LAST_STEPS = (0.25, 0.12), (0.02, 0.008)  # typical operations
DEADLINE_TIGHTNESS = 1.0  # typical operations; deadlines that cannot quite be met keep jobs from ending early
DEADLINE_MOVES = 1.3  # times the square of the operations, after which a search starts again from the best plan

# Ties (ties.py).
TIE_SHARE = 0.03  # of the budget
TIE_MOVES = 600  # for each operation at most, so that a solve which ends early is not held up
TIE_HOT, TIE_COLD = 0.05, 0.003
MAX_TIE_SIZE = 50_000  # operations; in a larger shop, loading the plan would take most of that share

# Replanning (replanning.py, mid_route.py).
DISTURBANCE_PRICE = 2  # under `balanced`, moving an operation must gain as much as delaying a job by so many operations
DISTURBANCE_SIZE = 2000  # operations; in a smaller shop the price falls with their root, as the gains to be had do
IMMINENT_DISTURBANCE, DISTURBANCE_FADING = (
    3,
    20,
)  # work that starts now counts this much more, fading over so many operations
NEW_WORK_PATIENCE = (0, 0.25, 0.5, 0.75, 1)  # shares of its slack for which a new job waits, in the first repairs
FEW_NEW_OPERATIONS, MOVES_PER_NEW_OPERATION = 200, 3000  # under `frozen`; more new work gets the whole search
LOCK_HASTE = (0, 1, 4, 16, 1e9)  # typical operations; the mildest that meets the locks disturbs the least
STEADY_HOT = 0.02  # a steady window is annealed coolly, since whatever heat disturbs must be found again
STEADY_PASS_MOVES = 1500  # for each operation; each pass goes on from the best plan, so several short ones add up
STEADY_POLISH_SHARE = 0.2  # of the budget; exact moves also take back disturbances that turned out to be needless
BEHIND = 0.7  # slopes, for each tick by which an operation falls behind its latest start in the earlier plan
RESTORING_EFFORT, LEAST_RESTORING_TRIALS = 100_000, 8  # operations timed to bring shared work back to its old starts
