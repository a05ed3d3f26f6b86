from tests.benchmarks.timing import drawing, ratio, seconds
from xlalm import pipeline
from xlalm.templates import find_template


def study(scenarios):
    book, request = find_template("discount-rate").book("en"), {"scenarios": scenarios}
    return seconds(lambda: pipeline.run(book, pipeline.Request(settings=request)))


def measures():
    usual = study(10_000)
    name = "Discount-rate study over drawing 10,000 × 25 years × 6 classes of normals"
    yield ratio(name, usual, drawing(10_000 * 25 * 6))
    yield ratio("Discount-rate study, ten times the scenarios", study(100_000), usual, at_most=12)
