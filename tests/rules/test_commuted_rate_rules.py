import pytest

from xlalm.functions import alm_cv_rates, alm_cv_spreads
from xlalm.rules.rounding import round_to


def annual(rate):
    return rate + rate**2 / 4


@pytest.mark.parametrize(
    ("value", "step", "expected"),
    [
        (0.0345, 0.001, 0.035),
        (0.0125, 0.001, 0.013),
        (-0.0125, 0.001, -0.013),
        (0.03449, 0.001, 0.034),
        (0.03625, 0.0025, 0.0375),
    ],
)
def test_halves_round_away_from_zero(value, step, expected):
    assert round_to(value, step) == expected


def test_2022_basis_has_one_inflation_rate_and_floors_interest():
    first, later = alm_cv_rates(-0.0074, -0.0003, -0.0172, [0.0065, 0.0112], rounding="none")
    i7, long, real = map(annual, (-0.0074, -0.0003, -0.0172))
    assert first == pytest.approx([0, (1 + long) / (1 + real) - 1])
    assert later == pytest.approx([1.5 * long - 0.5 * i7 + 0.0112, first[1]])


def test_rounding_each_and_net():
    terms = 0.0126, 0.0197, 0.0028, [0.0065, 0.0112]
    assert alm_cv_rates(*terms) == [[0.019, 0.017], [0.035, 0.017]]
    # The net rates are 0.219% and 1.726%.
    first, later = alm_cv_rates(*terms, rounding="net")
    assert [*first, *later] == pytest.approx([0.019, 1.019 / 1.002 - 1, 0.035, 1.035 / 1.017 - 1])


def test_2005_basis_rounds_to_a_quarter_point():
    assert [row[0] for row in alm_cv_rates(0.0287, 0.0394, 0.0268, basis=2005)] == [0.035, 0.05]


def test_spreads_are_floored_by_part_and_capped():
    first, later = alm_cv_spreads([0.029, 0.04, 0.03], [0.06, 0.07, 0.03])
    assert (first, later) == pytest.approx((0.333 * (annual(0.04) - annual(0.03)), 0.015))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0.01, 0.02, 0.003), "needs the two market spreads"),
        ((0.01, 0.02, 0.003, [0.01, 0.01], 2009), "fixed spread"),
        ((1.26, 0.02, 0.003, [0.01, 0.01]), "y7: .*fractions"),
        ((0.01, 0, 0.003, [0.01, 0.01], 2020), "divides by the long yield"),
    ],
)
def test_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        alm_cv_rates(*arguments)
