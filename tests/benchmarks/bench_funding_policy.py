from tests.benchmarks.timing import Measure, drawing, peak_megabytes, ratio, seconds
from xlalm.rules.funding_outcomes import Experiment
from xlalm.rules.funding_policy import Policy

WHOLE_STUDY = """
from xlalm import pipeline, templates
book = templates.find_template("funding-policy").book("en")
pipeline.run(book, pipeline.Request(settings={"scenarios": 1_000_000}))
"""


def measures():
    def one_policy(scenarios):
        return seconds(lambda: next(Experiment(scenarios, 1).outcomes([Policy()])).statistics())

    usual = one_policy(100_000)
    name = "Funding policy, 100,000 scenarios of 20 years, over drawing 4 million normals"
    yield ratio(name, usual, drawing(4_000_000), at_most=3)
    yield ratio("Funding policy, a million scenarios over 100,000", one_policy(1_000_000), usual)
    name = "Funding policy, the whole template at a million scenarios"
    yield Measure(name, peak_megabytes(WHOLE_STUDY), "MB", at_most=1000)
