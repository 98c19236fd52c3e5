import matplotlib.pyplot as plt
import numpy as np
import pytest

from relcore import Estimate

GRID = np.linspace(0, 1, 200)
WORDS = {"caption": "A caption", "alt": "A description"}


def drawing(draw):
    def page(book, y):
        draw(ax := plt.subplots()[1], y)
        book.figure("shown", ax, **WORDS)

    return page


def exploring(book, y):
    def curves(size):
        return {"curve": (GRID, size * y * (1 + GRID))}

    book.explorer("shown", curves, {"Size": [1, 2]}, x_label="x", y_label="y", **WORDS)


DISPLAYS = {
    "number": lambda book, y: book.numbers("shown", value=(y, ".1f")),
    "tiny number": lambda book, y: book.numbers("shown", value=(1e-25 * y, ".1e")),
    "table": lambda book, y: book.table("shown", {"a": ["text", None], "b": [2, y]}, caption="A caption"),
    "answer": lambda book, y: book.answer("task", value=(y, "what it is")),
    "curve": drawing(lambda ax, y: ax.plot(GRID, y * np.sin(9 * GRID))),
    "one point of a curve": drawing(lambda ax, y: ax.plot(GRID, np.where(np.arange(200) == 77, y, 1))),
    "logarithmic tail": drawing(lambda ax, y: ax.semilogy([1, 2], [1, 1e-20 * y])),
    "bars": drawing(lambda ax, y: ax.bar(["a", "b"], [1, y])),
    "dots": drawing(lambda ax, y: ax.scatter([1, 2], [1, y])),
    "band": drawing(lambda ax, y: ax.fill_between([1, 2], [0, 0], [1, y])),
    "map": drawing(lambda ax, y: ax.pcolormesh([[1, 2], [3, y]])),
    "image": drawing(lambda ax, y: ax.imshow([[1, 2], [3, y]])),
    "contour": drawing(lambda ax, y: ax.contour([[0, 1], [1, 2 * y]], levels=[1.5])),
    "explorer": exploring,
}


@pytest.mark.parametrize("display", DISPLAYS.values(), ids=DISPLAYS)
def test_what_is_shown_is_pinned(build, display):
    assert "no baseline" in build.faults(lambda book: display(book, 1.0))
    build.accept(lambda book: display(book, 1.0))
    assert not build.faults(lambda book: display(book, 1 + 1e-10))
    assert "the book has" in build.faults(lambda book: display(book, 1.0001))


@pytest.mark.parametrize("changed", [GRID[::-1], GRID[:-1], np.where(GRID == 0, np.nan, GRID), "text"])
def test_a_long_array_keeps_its_order_size_and_gaps(build, changed):
    build.accept(lambda book: book.baseline("values", GRID))
    assert build.faults(lambda book: book.baseline("values", changed))


def test_random_draws_are_not_pinned(build):
    page = drawing(lambda ax, y: (ax.plot([0, 1]), ax.plot([0, y], gid="simulated")))
    build.accept(lambda book: page(book, 1))
    assert not build.faults(lambda book: page(book, 2))


def test_an_estimate_is_shown_only_under_a_simulation_claim(build):
    estimate = Estimate(value=1.01, stderr=0.02)

    def checked(book):
        book.simulation("checked", "It holds", 1, estimate)
        assert book.numbers("shown", value=(estimate, ".2f")).value == "1.01 ± 0.02"

    assert not build.faults(checked)
    with pytest.raises(ValueError, match="only after a simulation claim"):
        build.run(lambda book: book.numbers("shown", value=(estimate, ".2f")))


def test_a_figure_needs_alt_text(build):
    with pytest.raises(ValueError, match="alt text"):
        build.run(lambda book: book.figure("shown", plt.figure(), caption="A caption", alt=" "))
