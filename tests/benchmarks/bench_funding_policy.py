from tests.benchmarks.timing import drawing, ratio, seconds
from xlalm.rules.funding_outcomes import Experiment
from xlalm.rules.funding_policy import Policy


def measures():
    ours = seconds(lambda: next(Experiment(100_000, 1).outcomes([Policy()])).statistics())
    name = "Funding policy, 100,000 scenarios of 20 years, over drawing 4 million normals"
    yield ratio(name, ours, drawing(4_000_000), at_most=3)
