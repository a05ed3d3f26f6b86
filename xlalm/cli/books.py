"""The commands that make, check and run workbooks. Each imports its machinery only when called."""

from pathlib import Path
from typing import Annotated

import typer

from xlalm.cli.console import LangOption, language, progress_bar, summarize
from xlalm.errors import refuse, speaking
from xlalm.text import Text

BookArgument = Annotated[Path, typer.Argument(help="An xlalm workbook. It is never changed.")]
StudyOption = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this study.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Replace one setting.")
]
TableOption = Annotated[
    list[str] | None, typer.Option(metavar="NAME=FILE", help="Replace one input table from a file.")
]


def register(app: typer.Typer) -> None:
    for command in (demo, new, check, run):
        app.command()(command)


def demo(
    folder: Annotated[Path, typer.Argument()] = Path("xlalm-demo"), lang: LangOption = None
) -> None:
    """Run the bundled example and write its results workbook."""
    from xlalm import pipeline, publishing
    from xlalm.sheets.saving import make_folder
    from xlalm.templates import DEMO, find_template

    with speaking(language(lang) if lang else None), progress_bar(language(lang)) as runner:
        make_folder(folder)
        results = pipeline.run(find_template(DEMO).book(language(lang)), runner=runner)
        path = publishing.results_path(folder / DEMO)
        publishing.save_results(results, path)
    summarize(results, path)


def new(
    template: Annotated[str, typer.Argument(help="A template's name, such as funding-policy.")],
    file: Annotated[Path | None, typer.Argument(help="TEMPLATE.xlsx by default.")] = None,
    lang: LangOption = None,
) -> None:
    """Write a template, with its results filled in."""
    from xlalm import publishing
    from xlalm.templates import find_template

    with speaking(language(lang) if lang else None), progress_bar(language(lang)) as runner:
        found = find_template(template)
        path = file or Path(f"{found.name}.xlsx")
        results = publishing.new_workbook(found, path, language(lang), runner)
    summarize(results, path)


def check(
    book: BookArgument,
    study: StudyOption = None,
    settings: SetOption = None,
    table: TableOption = None,
    lang: LangOption = None,
) -> None:
    """Report every input problem, and compute nothing."""
    from xlalm import pipeline
    from xlalm.sheets.files import read_book

    with speaking(language(lang) if lang else None):
        request = pipeline.Request(
            study or (), named_values("--set", settings), named_values("--table", table), lang
        )
        checked = pipeline.check(read_book(book), request)
    for warning in checked.warnings:
        print(
            Text("Warning:", "Avertissement :")(checked.language),
            warning.describe()(checked.language),
        )
    print(
        Text("The inputs have no errors.", "Les données ne comportent aucune erreur.")(
            checked.language
        )
    )


def run(
    book: BookArgument,
    study: StudyOption = None,
    settings: SetOption = None,
    table: TableOption = None,
    out: Annotated[Path | None, typer.Option(help="BOOK-results.xlsx by default.")] = None,
    json: Annotated[Path | None, typer.Option(help="Also write the result tables as JSON.")] = None,
    lang: LangOption = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run the scenarios on this Dask scheduler."),
    ] = None,
) -> None:
    """Run the workbook's studies, and write the inputs as used and the results to a new workbook."""
    from xlalm import pipeline, publishing
    from xlalm.cluster import on_cluster
    from xlalm.sheets.files import read_book

    with speaking(language(lang) if lang else None):
        tables = named_values("--table", table)
        request = pipeline.Request(study or (), named_values("--set", settings), tables, lang)
        cells = read_book(book)
    spoken = language(lang) if lang else pipeline.language_of(cells)
    with speaking(spoken), progress_bar(spoken) as runner:
        out = out or publishing.results_path(book)
        publishing.check_targets(out, json, [book, *map(Path, tables.values())])
        with on_cluster(runner, scheduler) as where:
            results = pipeline.run(cells, request, where)
        publishing.save_results(results, out, json)
    summarize(results, out, json)


def named_values(flag: str, given: list[str] | None) -> dict[str, str]:
    pairs = {}
    for words in given or ():
        name, equals, value = words.partition("=")
        if not equals or not name.strip():
            raise refuse(
                '{flag} {words}: write a name, "=" and its value, with no spaces between them.',
                "{flag} {words} : écrivez un nom, « = » et sa valeur, sans espaces entre eux.",
                flag=flag,
                words=words,
            )
        pairs[name.strip()] = value
    return pairs
