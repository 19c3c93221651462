"""The numbers that tune the search, each with its reason. No answer depends on any of them.

*Effort* is a count of steps that stands in for time, at about seventy million to the second.
A name with `WAIT` in it is how long something is put off, in effort unless it says otherwise.
"""

from __future__ import annotations


class Terms:
    """What a claimant on effort is paid. Its share is `least`, plus the greatest of the others,
    each times how far it has been earned, from 0 to 1. `allocator.py` has the rule."""

    def __init__(
        self,
        least: float,
        *,
        trial: float = 0.0,  # while it has had less than about `trial_effort`
        trial_effort: int = 20_000_000,
        improving: float = 0.0,  # just after a better solution; fades by the power `fading`
        pursuing: float = 0.0,  # the same, whoever has found it
        fading: int = 2,
        bounding: float = 0.0,  # at a pace that would close the gap in the effort spent so far
        nearing: float = 0.0,  # with no solution yet, for how near it reports to be
        learning: float = 0.0,  # while its conflicts rule out as much as those of its best rival
        promising: float = 0.0,  # for what it reports of gains that are yet to come
        succeeding: float = 0.0,  # for the part of its turns that succeeded
        memory: float = 0.0,  # how much of that record each turn leaves
        hope: float = 0.0,  # successes that it is always credited with
        yielding: float = 0.0,  # the part of its claims that a vain turn costs, if rivals gain
        following: float = 0.0,  # in a portfolio, its least part of the luckiest worker's share
        seeks: bool = False,  # whether it can find a first solution, or show that there is none
    ) -> None:
        self.least, self.trial, self.trial_effort = least, trial, trial_effort
        self.improving, self.pursuing, self.fading = improving, pursuing, fading
        self.yielding = yielding
        self.bounding, self.nearing, self.learning = bounding, nearing, learning
        self.promising, self.following, self.seeks = promising, following, seeks
        self.succeeding, self.memory, self.hope = succeeding, memory, hope


# ---- The terms of the modes ---------------------------------------------------------------------

# The yardstick. It alone is sure to end the search, so its share never falls.
COMPLETE = Terms(1.0, seeks=True)
# For a mode with no row of its own: most of the effort while it gains, and next to none otherwise.
SPECIALIST = Terms(0.03, trial=1.0, improving=16.0, bounding=2.0, nearing=2.0, seeks=True)
# A search of routes or schedules gains in bursts that lie ever further apart, so it has a claim in
# between too. A small problem it solves in its first turns, and then only the proof is left. Where
# others gain while it does not, its view is a poor one.
VIEW = Terms(
    0.03,
    trial=2.0,
    trial_effort=6_000_000,
    improving=16.0,
    fading=4,
    nearing=4.0,
    promising=10.0,
    yielding=0.5,
    seeks=True,
)
# Neighbourhoods find most of the better solutions, and those come in bursts. Each new one has new
# neighbours, and while they keep coming the proof is not yet at hand.
NEIGHBOURHOODS = Terms(0.2, improving=3.0, pursuing=1.0, following=0.7)
# On a large schedule a window costs a small part of what any other neighbourhood does.
WINDOWS = Terms(0.05, trial=1.0, trial_effort=60_000_000, improving=12.0, fading=4)
# So does a subproblem, on any large model.
SUBPROBLEMS = Terms(0.05, trial=1.0, trial_effort=60_000_000, improving=5.0, fading=4)
# The model has asked for these. The rest is there for the proof.
REQUESTED_NEIGHBOURHOODS = Terms(9.0)
# It pays later and less often than plain neighbourhoods do.
WANDERING = Terms(0.1, trial=0.3, trial_effort=30_000_000, improving=2.0, pursuing=0.8)
# It is of great use on a few models and of none on most, which a short trial tells apart.
LOCAL_SEARCH = Terms(
    0.03, trial=0.3, trial_effort=10_000_000, improving=2.0, nearing=1.0, promising=1.0, seeks=True
)
# Cores that come slowly will not close the gap, and each makes the model larger. Where they come
# fast, they also lead to solutions far better than the last.
CORES = Terms(0.03, improving=1.0, bounding=1.0)
# Where its bound is close, nothing else is needed. Its solutions seldom lead to more.
RELAXATION = Terms(
    0.015,
    trial=0.6,
    trial_effort=7_000_000,
    improving=0.15,
    fading=4,
    nearing=0.8,
    promising=14.0,
    seeks=True,
)
# With `--relaxation on`.
REQUESTED_RELAXATION = Terms(8.0, promising=6.0, seeks=True)
# Probing that has found nothing will find nothing until the root changes.
PROBING = Terms(0.01, succeeding=0.28)
# Shorter clauses serve all modes, and there are always new ones to shorten.
VIVIFICATION = Terms(0.1)
# The twin repeats the complete search, so it needs a prospect of the proof.
SYMMETRY = Terms(0.17, promising=3.3)
# Where floats are decisions, the twin has them on a grid. It is needed for a first solution, and
# wherever a specialist runs in it.
INTEGER_TWIN = Terms(0.03, trial=0.5, improving=4.0, nearing=1.0, promising=10.0, seeks=True)
# Independent parts are as much of the model as the rest is.
PARTS = Terms(1.0, seeks=True)
# On binary tables BTD is far faster than learning, and more so if their width is small.
TABLES, NARROW_TABLES = Terms(2.0, seeks=True), Terms(10.0, seeks=True)

# ---- The terms within a mode --------------------------------------------------------------------

# Good clauses say nothing of who will find a solution, so a heuristic that has just found one, or
# looks for the first, has a share of 1. Otherwise the model's own needs thrice the progress.
HEURISTIC = Terms(0.1, learning=0.9, succeeding=1.8)
MODEL_HEURISTIC = Terms(0.035, learning=0.315, succeeding=1.93)
# Kinds of neighbourhood, and ways to search one, are paid by their last 25 tries or so. There is
# more hope for a kind that knows a constraint, and less for the model's search, which cannot adapt.
KIND = Terms(0.0, succeeding=1.0, memory=0.96, hope=0.5)
ROUTE_KIND = Terms(0.0, succeeding=1.0, memory=0.96, hope=1.5)
WINDOW_KIND = Terms(0.0, succeeding=1.0, memory=0.96, hope=2.0)
LEARNING_WAY = KIND
# The windows of a large schedule differ far more in what they gain than in how often they do. So
# their styles report the gain as learning.
WINDOW_STYLE = Terms(0.05, learning=1.0, succeeding=0.4, memory=0.9)
MODEL_WAY = Terms(0.0, succeeding=1.0, memory=0.96, hope=0.15)
# Stints of local search grow, so only the last of each style says much.
STYLE = Terms(1.0, succeeding=6.0)
# Cuts come first, since all other uses of the relaxation gain by them. Its search alone can prove.
CUTS, BRANCHING = Terms(4.0), Terms(1.0)
# Where the rows are the whole model, a tree that is kept proves sooner than one that learns.
FRONTIER = Terms(0.2, promising=8.0)
# These only find solutions. The kernel is at its best early on.
KERNEL = Terms(0.1, succeeding=2.0, memory=0.7, hope=0.1)
# RENS does not follow the best one, so it soon repeats itself.
DIVES = Terms(0.1, succeeding=1.5, memory=0.7, hope=0.1)
RINS = Terms(0.15, succeeding=2.5, memory=0.7, hope=0.1)
RENS = Terms(0.02, succeeding=0.9, memory=0.7, hope=0.05)
# Under a fixed search, a solve of the relaxation that ends a branch saves a whole subtree.
PRUNING = Terms(0.0, succeeding=8.0, memory=0.95, hope=0.025)

# ---- The allocator ------------------------------------------------------------------------------

# What a turn costs even if nothing is done in it.
TURN_EFFORT = 3000
# A step of local search or of BTD takes about half the time of one of the engine's.
STEPS_PER_EFFORT = 2
# Until there is a solution nobody knows what will find one, so the shares of those that can are
# kept between these.
SEEKING_SHARES = 0.06, 4.0
# A turn should take this part of what its share has earned so far, so that the others wait little,
# and of the mode's own effort, since the share may fall. But it must be able to repay its start.
TURN_PART, LEAST_ALLOWANCE = 0.5, 2_000_000
# Nearness that has not led to a solution after this much effort counts ever less.
NEARING_EFFORT = 15_000_000
# The bound rises ever more slowly, so a pace counts half. Its floor lets it recover in a few turns.
PACE_DISCOUNT, LEAST_PACE = 0.5, 0.03
# Once its rivals have stalled too, a claimant that they outdid recovers in about ten turns.
DISFAVOUR_MEMORY = 0.85
# From this size on, better solutions are many, and claims for them go by what they gain. Older
# gains fade by this power of their age, and the least gain has this part of the claim.
STEADY_SIZE, GAIN_FADING, LEAST_GAIN_RANK = 50_000, 4, 0.1
# Runs differ much in what they learn, so about ten are averaged.
LEARNING_MEMORY = 0.9

# ---- A portfolio --------------------------------------------------------------------------------

# Other workers join in a mode once it has earned this share, which it cannot by its trial alone.
CALLING_SHARE = 0.7
# A worker tells the others of a share once the mode has had this much effort.
STANDING_EFFORT = 30_000_000

# ---- Complete search, in conflicts --------------------------------------------------------------

# Short runs let the modes alternate often. Stable search needs long ones to follow its phases.
RESTART_SCALE, STABLE_SCALE = 50, 300
# Phases that are never reset keep a stable search in one region.
RUNS_PER_REPHASING = 4
# Weights need many early restarts, and a proof needs long runs: the ratio, and the first run.
WEIGHTED_RESTARTS = 1.1, 10
# A fixed search restarts only for the sake of other modes or workers, and so less often.
FIXED_RESTART_SCALE = 100
# Its first run, while the relaxation waits to be built at the root. Most end within it.
FIXED_CONFLICTS = 2000
# Long runs are cut into slices, so that progress can be reported.
SLICE_CONFLICTS = 5000
# Enough to mend a candidate that is nearly right.
CANDIDATE_CONFLICTS = 30
# Once there is a solution, a run is given up at this effort, plus this part of all effort so far.
# On a large model one dive can take seconds, and meet no conflict that would end it.
LONG_RUN, LONG_RUN_PART = 50_000_000, 0.1
# With more tasks than this, activity begins with their presences and sizes, and then takes the
# variables in the order of the model.
ORDERED_TASKS = 1800
# With more rectangles than this, a diffn has no Booleans to search on, and they are placed in turn.
MOST_UNPLACED = 100
# What a model with resources may spend on trying bounds on the objective, before its search.
BOUNDING_EFFORT = 30_000_000
# A trail is compacted beyond so many changes, which take 20 MB, and so many for each variable.
LONG_TRAIL, TRAIL_PER_VARIABLE = 500_000, 4

# ---- An objective that creeps -------------------------------------------------------------------

# After so many improvements in a row, each within so many conflicts, larger ones are asked for.
CREEP_LENGTH, PROBE_CONFLICTS = 3, 30
# A fixed search is left alone until it has improved this often, or a tenth as often at this effort,
# and at its latest gain would need as many improvements again.
FIXED_CREEP_WAIT, FIXED_CREEP_EFFORT = 1000, 50_000_000
# It cannot choose its variables, so its probes need more patience.
FIXED_PROBE_CONFLICTS = 200

# ---- What an easy model is solved without -------------------------------------------------------

# Local search and wandering are not even loaded before this.
LOADING_WAIT = 5_000_000
# In conflicts, since before that there is little to simplify.
SIMPLIFICATION_WAIT = 500
# Of the neighbourhoods' own, before the constraints are read for further kinds of them.
STRUCTURAL_KINDS_WAIT = 600_000
# In constraints: a smaller model is solved before the later steps of presolve could be loaded.
RESHAPING_WAIT = 8
# The relaxation waits for about what it costs to load it, and to build it for each step of the
# model's size. For a logical constraint it waits several times that, since it seldom pays there.
RELAXATION_WAIT, RELAXATION_WAIT_PER_STEP, RELAXATION_WAIT_PER_LOGICAL = 500_000, 10, 3000
# With no solution it waits only this part of that, since it may show that there is none.
SEEKING_PATIENCE = 0.5
# Floats need it at once, unless they come with this many logical constraints. Then plain search
# is likelier to find the first solution.
MANY_LOGICAL = 300
# Local search waits for so many times the price of its network: with no solution, and with one.
LOCAL_SEARCH_WAIT, LOCAL_SEARCH_WAIT_TO_IMPROVE = 3, 5
# About four times what it costs to post the model again.
WANDERING_WAIT, WANDERING_WAIT_PER_STEP = 30_000_000, 80
# These dwarf what a look costs: for loading the code, and for each step or item of the model.
STRUCTURE_WAIT, STRUCTURE_WAIT_PER_STEP = 50_000_000, 200
SYMMETRY_WAIT, SYMMETRY_WAIT_PER_ITEM = 15_000_000, 4000

# ---- Probing and vivification -------------------------------------------------------------------

# Enough to repay the copy of the phases that each episode makes.
SIMPLIFICATION_SLICE = 1_000_000
# In conflicts, once it has run out of work, since even an idle turn is a pass over the clauses.
IDLE_SIMPLIFICATION_WAIT = 100

# ---- Cores --------------------------------------------------------------------------------------

# The objective is restated once for so many cores, since that is a pass over all its terms.
CORES_PER_EPISODE = 50
# Where each core takes a pass over a large model, an episode ends after this effort instead.
CORE_EFFORT = 40_000_000
# The first episode's limit. It grows by half whenever it is reached.
CORE_CONFLICTS = 200
# Propagating a core again in reverse shrinks it less each time.
SHRINKING_ROUNDS = 3
# In a core of up to this many terms, each gets so many conflicts to show that it is needless.
LONGEST_MINIMISED, MINIMISING_CONFLICTS = 60, 20
# A core this many times as long as the others most likely comes from the bound on the objective.
OUTLYING_CORE = 4

# ---- Neighbourhoods -----------------------------------------------------------------------------

# Many small searches do better than a few large ones. The limit grows while none succeeds.
NEIGHBOURHOOD_CONFLICTS = 50
# The part of the terms that a kind frees at first. It adapts within a few tries.
FIRST_SIZE = 0.2
# One that is searched to the end within this part of its conflicts was hardly worth setting up.
# Until one has been too large, its odds then grow by this factor.
EASY_PART, FIRST_GROWTH = 0.2, 4
# A kind that leaves less than this part fixed is much like complete search, and is charged extra.
LEAST_FIXED_PART = 0.25
# With fewer free terms nothing can move, so the conflicts grow instead, up to this factor.
FEW_TERMS, MOST_PATIENCE = 5, 20
# The general kinds do as well on a route, bins, a sum or a schedule with fewer members.
LEAST_MEMBERS = 8
# A model with more circuits than this is not about one route.
MOST_CIRCUITS = 2
# Several short stretches of a route can exchange nodes, which a long one cannot.
LONGEST_STRETCH = 10
# The costliest terms are taken from a sample, so that they vary.
SAMPLED_TERMS = 30
# About as many tasks as can be ordered within a neighbourhood's conflicts.
FIRST_TASKS = 20
# What it costs to chain a task on a resource, most of which is interpreted.
EFFORT_PER_TASK = 300

# In size: a smaller model has no subproblems. The first waits for this effort for each step of it.
SUBPROBLEM_WAIT, SUBPROBLEM_WAIT_PER_STEP = 50_000, 100
# The terms that one frees at first, and what it costs to make for each step of the model's size.
FIRST_SUBPROBLEM, RESTRICTING_PRICE = 150, 3
# Its search may take this many times what it has cost to make.
SUBPROBLEM_EFFORT = 3

# In tasks: in a smaller schedule, sliding by propagation is quick enough, and finds more.
WINDOWS_WAIT = 300
# What it costs to slide a task along an arc, and the factor by which a window adapts.
EFFORT_PER_ARC, WINDOW_GROWTH = 8, 1.1
# The part of the tasks that a window holds at first, so that most resources have a few in it.
FIRST_WINDOW = 0.03
# With more tasks than this, each decision would slide too many, and only fixed windows are used.
MOST_SLIDING_TASKS = 1500

# ---- Wandering ----------------------------------------------------------------------------------

# A larger model would take too much memory twice, here or for the symmetry twin. A circuit of
# 750 nodes is about this large.
LARGEST_COPIED_SIZE = 5_000_000
# The scale of its excursions, after each of which it returns to the best solution.
STEPS_AWAY = 100
# A solution counts as so many conflicts, lest a step that creeps never end.
CONFLICTS_PER_SOLUTION = 4
# It only descends while that works: the part of its steps that may end no better is its misses
# over this number, up to a half. Of those steps, a tenth should end worse.
MISSES_TO_LOOSEN, LOOSE_PART, WORSE_PART = 30, 0.5, 0.1
# The scale of the objective is unknown, so the temperature rises fast until a step ends worse.
FIRST_HEATING, HEATING = 1.3, 1.03
# A random value is often the present one, or that of a fixed term.
KICK_TRIES = 10

# ---- Local search -------------------------------------------------------------------------------

# The price of a network: for loading the code, and for laying out a constraint and an argument.
NETWORK_PRICE, PRICE_PER_CONSTRAINT, PRICE_PER_ITEM = 2_000_000, 5000, 200
# Laying it out costs this much for each unit of its size, which has a limit for memory.
PRICE_PER_SIZE, LARGEST_NETWORK = 100, 5_000_000
# The engine's effort leaves out the analysis of conflicts.
EFFORT_PER_CONFLICT = 8000
# In steps, a few milliseconds; and the slices in a first stint, since one seldom settles.
WALK_SLICE, FIRST_STINT = 1_000_000, 4
# Most models need the weights to last, and a few, such as puzzles on permutations, to fade fast.
WEIGHT_MEMORIES = 0.999, 0.99, 0.7
# The heat, and whether to start afresh: annealing, reheating the best solution, and jumping.
STYLES = (0.3, True), (0.1, False), (0.0, False)
# Annealing pays only when it is long. So it is promising while a fresh one does better than the
# whole search did with this many times its effort.
ANNEALING_HANDICAP = 3
# After so many rejected candidates in a row, the network evidently lacks a constraint.
MOST_REJECTIONS = 20

# ---- The relaxation -----------------------------------------------------------------------------

# A gap of this part of the cost halves its promise, since branching closes only small ones.
CLOSE_GAP = 0.1
# In a model of plain sums a wide gap often means a poor solution. So while solutions improve, this
# much more is close.
PLAIN_ALLOWANCE = 2
# A model of plain sums gets the benefit of the doubt, before there is a gap to judge by. It
# keeps this part of that once the cuts have left a wide gap.
PLAIN_PROMISE, LASTING_PART = 0.12, 0.3
# A first solve that shows there to be no solution seldom takes much longer than this.
REFUTING_EFFORT = 20_000_000
# The flow through a diagram takes longer, and shows far more than its clauses do. Its promise
# grows while the model resists the search, up to the wait.
FLOW_PROMISE, FLOW_EFFORT, FLOW_WAIT = 0.25, 1_000_000_000, 400_000_000
# No other mode sees more than one constraint on floats at a time.
FLOAT_PROMISE = 1 / 6
# It has full merit if it causes this part of the conflicts in its own search, of the last so many.
FULL_MERIT, MERIT_MEMORY = 0.7, 300
# With floats, a relaxation of up to this many entries is solved in one turn, as all modes need it.
FLOAT_SIZE = 300_000
# A dive that is cut short is wasted. It has this for each unit of the mode's share, up to three.
DIVE_ALLOWANCE, LONGEST_DIVE = 8_000_000, 3.0
# In conflicts. A dive that meets more has gone astray, and RINS and RENS solve at every node.
DIVE_CONFLICTS, RINS_CONFLICTS = 10, 100
# Its search looks at its allowance after so many conflicts.
BRANCHING_CONFLICTS = 20
# A run may take this part of the relaxation's effort so far, so that runs grow geometrically,
# and at least enough for a few nodes.
RINS_PART, BRANCHING_PART, LEAST_RUN = 0.3, 0.25, 1_000_000
FRONTIER_PART, KERNEL_PART = 0.1, 0.5
# A kernel at first has so many further columns for each that is fractional.
FIRST_KERNEL = 4.0
# For a node whose point is whole. So many nodes that this leaves open halve the frontier's promise.
LEAF_CONFLICTS, FEW_LEAVES = 30, 5
# A relaxation of at least so many columns is built again once only this part of them is open.
SHRINKING_WAIT, SHRUNK_PART = 100, 0.4
# A fixed search cuts only once, for this much more than it has spent.
FIXED_CUT_EFFORT = 12_000_000
# Fewer iterations do not repay the start of a solve, and a node that needs more is not worth them.
LEAST_ITERATIONS, ITERATIONS_IN_TREE = 50, 1000
# Cutting ends when so many rounds in a row each add less than this part to the gain so far, and
# in any case after so many, since each makes the simplex slower.
STALLED_ROUNDS, LEAST_GAIN, MOST_ROUNDS = 3, 0.015, 60
# Once only this part of the columns is still open, there are new cuts to find, for so many rounds.
OPEN_PART_TO_CUT, LATER_ROUNDS = 0.85, 10
# Probing the thresholds tightens the rows, and should cost no more than loading the simplex.
THRESHOLD_PROBING_EFFORT = 1_000_000
# Polishing waits for about half of what it costs to load SciPy, which also needs this much room.
POLISHING_WAIT, POLISHING_MEGABYTES = 10_000_000, 1000
# Its steps take the cube of the number of floats that are decisions.
MOST_POLISHED = 400
# After each failure in a row it rests for a further half of what it took, up to so many.
LONGEST_POLISHING_REST = 20
# Each missing bound costs a solve.
MOST_BOUNDED_SIDES = 100

# ---- Structure and symmetry ---------------------------------------------------------------------

# Their turns are long enough to repay the change from one engine's memory to another's.
GUEST_SLICE = 2_000_000
# For each unit of its share, what BTD spends before the tables are posted for the others.
HEAD_START = 15_000_000
# A part is small, so its runs need not be short.
PART_RESTART_SCALE = 100
# Fewer symmetries than 2 to this power save little, and so promise less.
ENOUGH_SYMMETRY_BITS = 6
# The integer twin stops leading once this many more of its solutions are refused than taken.
TWIN_REJECTIONS = 3
# The twin's solution holds in the run's own engine too, so little has to be mended.
TRANSFER_CONFLICTS = 50

# ---- Listing without learning -------------------------------------------------------------------

# The first trial waits for about twice what it costs to post the model again, and for so many
# solutions. Each has this part of what learning has just had.
LISTING_WAIT, LISTING_WAIT_PER_STEP, LEAST_LISTED, LISTING_TRIAL = 1_000_000, 80, 20, 0.2
# What it costs to learn from a conflict, and to keep the clause.
LISTING_CONFLICT = 3000
# Learning slows down as its clauses pile up, so this part of its pace is enough to take the lead.
LISTING_PACE = 0.7
# Its lead ends no sooner than this after its last solution.
STALLING_WAIT = 20_000_000
# Trials need a record of the solutions so far, which must not fill the memory.
MOST_RECORDED = 100_000

# ---- A loaded model -----------------------------------------------------------------------------

# What presolving and posting cost: always, and for each step of the problem's size.
POSTING_PRICE, POSTING_PRICE_PER_STEP = 200_000, 40
# The resident engine hands a question over after this effort, plus so many times that price or
# the specialists' wait, whichever is less. By then the modes that it lacks would have begun.
RESIDENT_EFFORT, RESIDENT_POSTINGS = 20_000_000, 3
# Nor does it take more than this part of a time limit, unless posting takes nearly as long.
RESIDENT_SHARE = 0.03
# Its root lacks the question's limits, so its relaxation is weaker and slower to solve there. In a
# larger problem that is left to the other run.
RESIDENT_RELAXATION_SIZE = 20_000
# Enough to settle the variables that a start leaves out; and then to mend one that is no solution.
START_CONFLICTS = 100, 1000
# A best vertex is found at once. Where that fails, further digits are not worth more than this.
POLISHING_EFFORT = 5_000_000
# Stands in for the effort of workers, which they do not report.
EFFORT_PER_SECOND = 60_000_000
# A bound that is nearly as good as a proof is accepted after this effort, so that a small model
# gets the whole of its gap.
PROVING_EFFORT = 100_000_000
# Without a time limit, the search for each further diverse solution ends after this effort, or
# after this part of the effort that the first one took. Lesser steps get a tenth.
DIVERSE_EFFORT, DIVERSE_SHARE = 200_000_000, 0.25

# ---- Specialists --------------------------------------------------------------------------------

# With signs of routes, the look for them waits about as long as it takes: for loading the code, and
# for each argument.
RECOGNITION_WAIT, RECOGNITION_WAIT_PER_ITEM = 6_000_000, 60
# A look for a schedule reads every sum, and so costs more.
SCHEDULE_WAIT_PER_ITEM = 400
# So does one for choices. Without an objective it seldom pays, and waits so many times as long.
CHOICE_WAIT_PER_ITEM, CHOICE_WAIT_PER_CONSTRAINT, CHOICE_WAIT_TO_SATISFY = 100, 8000, 3
# Without signs, a look waits until it adds a few hundredths to the time.
UNLIKELY_WAIT, UNLIKELY_WAIT_PER_ITEM = 60_000_000, 5000
# A model with more arguments than this for each of its tasks is mostly about something else.
ITEMS_PER_TASK = 200
# Beyond this size of a circuit, or so many arguments with tasks, the engine's first descent takes
# longer than recognition.
LARGE_CIRCUIT, LARGE_SCHEDULE = 30_000, 10_000
# The same for the size of a model that may have a permutation.
LARGE_SEQUENCE = 30_000
# A turn is long enough for its confirmation to cost little, and short enough to lose little
# when the time runs out.
VIEW_SLICE, SLICE_PER_CONFIRMATION = 4_000_000, 5
# From about so many stops, tasks or items on, no proof is in sight.
MANY_STOPS, MANY_TASKS, MANY_ITEMS = 80, 150, 25
MANY_OPTIONS, MANY_PAIRED_ITEMS = 3000, 16
# A schedule's search has half the claim once it has been in vain for as long as it had gained, and
# for this much more.
LULL_PER_TASK = 200_000
# On a large problem a search keeps its turn until it has been in vain for as long as it had gained,
# and for this much more. A schedule counts as large once its windows can no longer slide.
PATIENCE_PER_STOP, PATIENCE_PER_TASK, PATIENCE_PER_ITEM = 200_000, 10_000, 500_000
PATIENCE_PER_CHOICE, MOST_PATIENCE_FOR_CHOICES = 500_000, 2_000_000_000
# Enough to move the tasks around a few further constraints.
RETIMING_CONFLICTS = 200
# A view that has given no solution in about this much effort is trusted half as much. One that
# denies a true solution is likely to be a misreading, and has far less.
VIEW_PATIENCE, DENYING_PATIENCE = 200_000_000, 2_000_000
# A view that is rejected this often for each time that it is right does not fit the model.
MOST_REJECTED = 30
# The judge is a second engine, which doubles the memory. It looks only for faults that are plain.
LARGEST_JUDGED_SIZE, JUDGE_CONFLICTS = 8_000_000, 20
