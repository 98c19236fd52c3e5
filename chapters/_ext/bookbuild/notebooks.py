"""The notebooks that a reader downloads: a page as it ran, and the worksheet of its exercises."""

import ast
import re
from collections.abc import Iterable, Iterator
from typing import Any

from docutils import nodes
from nbformat import NotebookNode, v4

from bookbuild.plain_markdown import Writer
from relcore.book._worksheet import answers

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_ABOUT_A_PAGE = """\
> A page of *{book}*. {install}
>
> Change any number and run it again. A result that no longer matches the book is marked ≠, and the notebook \
runs on. The numbers in the prose stay the book's. The folded cells (click to open) check and draw the \
book's own example. One may end in an error if yours lacks what it looks for, such as a finite optimum; \
the rest still run."""
_ABOUT_A_WORKSHEET = """\
The exercises of "{title}", from *{book}*. Equation numbers are those of that page. {install}

Run the next cell first. Then replace each `...` with a number or an expression, and run its cell to see \
whether it is right. Three significant figures are enough, and the check tells you if it needs more."""
_WORKSHEET_IMPORTS = ["import matplotlib.pyplot as plt", "import numpy as np", "import relcore"]


def assemble(title: str, cells: Iterable[NotebookNode]) -> NotebookNode:
    notebook = v4.new_notebook(cells=list(cells))
    notebook.metadata.update(kernelspec=_KERNEL, language_info={"name": "python"}, title=title)
    # Random ids would make every build differ.
    for number, cell in enumerate(notebook.cells, start=1):
        cell.id = f"cell-{number}"
    return notebook


def page_cells(
    writer: Writer, doctree: nodes.document, executed: NotebookNode, opening: list[NotebookNode], **facts: str
) -> Iterator[NotebookNode]:
    title, *blocks = writer.flow(doctree)
    yield v4.new_markdown_cell(f"{title}\n\n{_ABOUT_A_PAGE.format(**facts)}")
    yield from opening
    waiting = {index: cell for index, cell in enumerate(executed.cells) if cell.cell_type == "code"}
    prose: list[str] = []
    for block in [*blocks, len(executed.cells), *writer.references(), len(executed.cells)]:
        if prose and (isinstance(block, int) or block.startswith("#")):
            yield v4.new_markdown_cell("\n\n".join(prose))
            prose = []
        if isinstance(block, str):
            prose.append(block)
        else:
            # A cell that the site does not show at all must still run in its turn.
            yield from (_code_cell(waiting.pop(index)) for index in list(waiting) if index <= block)


def _code_cell(executed: NotebookNode) -> NotebookNode:
    cell = v4.new_code_cell(executed.source, execution_count=executed.execution_count)
    cell.outputs = [plain for output in executed.outputs for plain in _plain_outputs(output)]
    if {"hide-input", "hide-cell", "remove-input", "remove-cell"} & set(executed.metadata.get("tags", [])):
        cell.metadata["jupyter"] = {"source_hidden": True}
        if "Chapter(" not in cell.source:
            # A reader's numbers may leave a check no root to find. Jupyter runs on past a cell with this tag.
            cell.metadata["tags"] = ["raises-exception"]
    return cell


def _plain_outputs(output: NotebookNode) -> Iterator[NotebookNode]:
    """What a cell shows outside a build, from what it showed inside one."""
    about = output.get("metadata", {}).get("relcore", {})
    if about.get("kind") == "markdown":
        yield _shown({"text/markdown": about["plain"]})
    elif about.get("kind") in ("figure", "explorer"):
        # An explorer is stored as its still picture, and gets its sliders when the cell runs.
        png = output.data.get("image/png") or re.findall(r"base64,(\S+)", output.data["text/markdown"])[0]
        size = {"image/png": {"width": about["width"], "alt": about["alt"]}}
        yield _shown({"image/png": png, "text/plain": about["alt"]}, size)
        yield _shown({"text/markdown": about.get("caption", "*Run this cell to get the sliders.*")})
    else:
        yield output


def _shown(data: dict[str, str], metadata: dict[str, Any] | None = None) -> NotebookNode:
    return v4.new_output("display_data", data=data, metadata=metadata or {})


def worksheet_cells(
    writer: Writer,
    exercises: list[nodes.Element],
    executed: NotebookNode,
    opening: list[NotebookNode],
    *,
    page: str,
    **facts: str,
) -> Iterator[NotebookNode]:
    """Made from the page and the answers' names alone, so that it holds nothing of the solutions."""
    asked = answers(page)
    yield v4.new_markdown_cell(f"# Worksheet: {facts['title']}\n\n{_ABOUT_A_WORKSHEET.format(**facts)}")
    yield from opening
    start = f'\nfrom relcore.book import Worksheet\n\nsheet = Worksheet("{page}")' if asked else ""
    yield v4.new_code_cell("\n".join(_imports(executed)) + start)
    for exercise in exercises:
        task, label = writer.blocks(exercise.children[1:]), exercise["label"]
        yield v4.new_markdown_cell(f"## {writer.exercise_title(exercise)}\n\n{task}")
        if task.startswith("*Pencil"):
            yield v4.new_markdown_cell("*Your working: double-click to write here.*")
        else:
            yield v4.new_code_cell("# Your code.\n")
        if label in asked:
            blanks = "".join(
                f"    {key}=...,  # {' '.join(meaning.split())}\n"
                for key, (_, meaning) in asked[label].items()
            )
            yield v4.new_code_cell(f'sheet.check(\n    "{label}",\n{blanks})')
        else:
            yield v4.new_markdown_cell("*This exercise has no number to check.*")
    if asked:
        yield v4.new_markdown_cell("## How far you are")
        yield v4.new_code_cell("sheet.summary()")
    if references := writer.references():
        yield v4.new_markdown_cell("\n\n".join(references))


def _imports(executed: NotebookNode) -> list[str]:
    """The imports that open the page, since its exercises use the same tools."""
    first = next((cell.source for cell in executed.cells if cell.cell_type == "code"), "")
    found = [ast.unparse(s) for s in ast.parse(first).body if isinstance(s, ast.Import | ast.ImportFrom)]
    lines = {*_WORKSHEET_IMPORTS, *found} - {"from relcore.book import Chapter"}
    return sorted(lines, key=lambda line: ("relcore" in line, line.startswith("from"), line))
