import os
from pathlib import Path

import pytest

from xlalm import pipeline, publishing
from xlalm.cli import main
from xlalm.templates import find_template


@pytest.fixture(scope="session")
def reference_data():
    """The folder of outside data, which the project may not hold."""
    folder = os.environ.get("XLALM_REFERENCE_DATA")
    if not folder:
        pytest.skip("XLALM_REFERENCE_DATA is unset, and this test reads outside data")
    return Path(folder)


@pytest.fixture(scope="session")
def template_file(tmp_path_factory):
    """Gives a template's workbook with some settings changed, built once. Do not write to it."""
    built = {}

    def build(name, language="en", **settings):
        key = (name, language, repr(settings))
        if key not in built:
            built[key] = tmp_path_factory.mktemp("template") / f"{name}.xlsx"
            book = find_template(name).book(language)
            results = pipeline.run(book, pipeline.Request(settings=settings))
            publishing.save_results(results, built[key])
        return built[key]

    return build


@pytest.fixture
def command(capsys):
    """Runs the xlalm command, and gives its exit status, output and error output."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capsys.readouterr()

    return run
