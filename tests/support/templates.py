"""What the tests of every template share."""

from datetime import datetime

from xlalm import pipeline, publishing
from xlalm.sheets.files import read_book
from xlalm.sheets.results import Results
from xlalm.studies import find_study
from xlalm.templates import all_templates, find_template

NAMES = [template.name for template in all_templates()]


def quick(name):
    """Settings that keep a template's run short."""
    studies = map(find_study, find_template(name).studies)
    simulates = any(field.key == "scenarios" for study in studies for field in study.form.fields)
    return {"scenarios": 2_000} if simulates else {}


def inputs_only(name, path, request=None):
    """The template's input sheets alone, which is quicker than running it."""
    checked = pipeline.check(find_template(name).book("en"), request)
    unrun = Results(checked.book, checked.general, checked.inputs, [], [], "en", datetime.now())
    publishing.save_results(unrun, path)
    return path


def fingerprints(path):
    """Equal fingerprints mean equal inputs, and so equal figures."""
    return {
        study: inputs.fingerprint
        for study, inputs in pipeline.check(read_book(path)).inputs.items()
    }
