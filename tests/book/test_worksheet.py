import numpy as np
import pytest
import sympy

from relcore import Estimate
from relcore.book import Worksheet, _baselines
from relcore.book._worksheet import answers

PAGES = sorted(path.stem.removesuffix("_solutions") for path in _baselines.FOLDER.glob("*_solutions.json"))


@pytest.fixture
def sheet_for(tmp_path, monkeypatch):
    def make(true):
        monkeypatch.setattr(_baselines, "FOLDER", tmp_path)
        stored = {**_baselines.stored_form("x", true), "x, meaning": "the share, as a fraction"}
        _baselines.save("page_solutions", {"answer-one": stored, "table": {"y": 1}})
        return Worksheet("page")

    return make


@pytest.mark.parametrize(
    ("true", "given", "says"),
    [
        (0.123456, 0.123, "is right"),
        (1.00499, 1.00, "is right"),
        (-2.3456e-9, -2.35e-9, "is right"),
        (0.123456, 0.12, "is not right"),
        (0.123456, -0.123456, "is not right"),
        (0.123456, 12.3, "factor of 100"),
        (0.97369965, 0.974, "is right"),
        (0.9996, 0.9996, "is right"),
        (0.9996, 0.999, "more precision"),
        (0.9996, 1, "more precision"),
        (1000, 999.9999, "is right"),
        (1000, 1001, "more precision"),
        (0, 1e-16, "is right"),
        (0, 1e-3, "is not right"),
        (np.inf, np.inf, "is right"),
        (np.inf, 1e300, "is not right"),
        (5, np.inf, "is not right"),
        (0.5, sympy.Rational(1, 2), "is right"),
        (0.5, np.array([0.5]), "is right"),
        (0.5, Estimate(value=0.5001, stderr=0.001), "is right"),
        (0.5, ..., "not answered yet: the share"),
        (0.5, None, "not answered yet"),
        *[(0.5, bad, "one real number") for bad in ("half", np.nan, [1, 2], np.ones(2), np.complex128(0.5j))],
        (0.5, sympy.Symbol("T"), "one real number"),
    ],
)
def test_an_answer_is_marked(sheet_for, capsys, true, given, says):
    sheet_for(true).check("one", x=given)
    said = capsys.readouterr().out
    assert says in said
    assert said.startswith("✓") == (says == "is right")


def test_a_wrong_answer_is_not_told_the_right_one_and_stays_text(sheet_for, capsys):
    sheet = sheet_for(0.4321)
    for given in (..., 0.5, "<b>*a*</b>"):
        sheet.check("one", x=given)
    said = capsys.readouterr().out
    assert "43" not in said and "<b>" not in said


def test_the_summary_follows_the_latest_check(sheet_for, capsys):
    sheet = sheet_for(2)
    for given, says in [(..., "Not answered yet: one"), (2, "1 of 1 answers"), (3, "Not right yet: one")]:
        sheet.check("one", x=given)
        sheet.summary()
        assert says in capsys.readouterr().out


def test_a_wrong_name_is_told_the_right_ones(sheet_for):
    sheet = sheet_for(2)
    with pytest.raises(ValueError, match="page must be one of page, not 'other'"):
        Worksheet("other")
    with pytest.raises(ValueError, match="exercise must be one of one"):
        sheet.check("two", x=1)
    with pytest.raises(TypeError, match="asks for x, not y"):
        sheet.check("one", y=1)


@pytest.mark.parametrize("page", PAGES)
def test_every_answer_of_the_book_is_accepted_and_a_tenth_more_is_not(page, capsys):
    for exercise, wanted in answers(page).items():
        Worksheet(page).check(exercise, **{key: true for key, (true, _) in wanted.items()})
        assert capsys.readouterr().out.count("✓") == len(wanted), exercise
        wrong = {key: 1.1 * true if 0 < abs(true) < np.inf else 1 for key, (true, _) in wanted.items()}
        Worksheet(page).check(exercise, **wrong)
        assert capsys.readouterr().out.count("✗") == len(wanted), exercise
