"""The command that regenerates the files which the repository keeps: workbooks and references."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command(hidden=True)(generate)


def generate(
    names: Annotated[
        list[str] | None, typer.Argument(help="Only these templates' workbooks.")
    ] = None,
) -> None:
    """Rewrite workbooks/ and the reference pages of docs/, in the current folder."""
    from xlalm import pipeline, publishing, reference
    from xlalm.sheets.saving import make_folder, save
    from xlalm.templates import all_templates, find_template

    make_folder(Path("docs"))
    save({Path("docs", name): text.encode() for name, text in reference.pages().items()})
    folder = Path("workbooks")
    make_folder(folder)
    for template in map(find_template, names) if names else all_templates():
        publishing.save_results(pipeline.run(template.book("en")), folder / f"{template.name}.xlsx")
