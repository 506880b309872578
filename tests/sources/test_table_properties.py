"""Columns are shuffled, decoys added and units changed. The values stay, or the user is asked."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import geo_dengue
from geo_dengue import InputError

DAYS = ["2023-03-05", "2023-03-12", "2023-03-19"]
CELSIUS = [18.5, 24.0, 31.5]
MM = [0.0, 12.7, 50.8]
SPEED = [0.5, 2.5, 10.0]


def scaled(values, factor, shift=0):
    return [round(value * factor + shift, 9) for value in values]


# By kind: for each column of the result, its values and the ways to write it; then the decoys.
TABLES = {
    "weather": (
        {
            None: (None, {"data": DAYS, "Date": DAYS}),
            "temperature_c": (
                CELSIUS,
                {"Temperatura média (°C)": CELSIUS, "temp_f": scaled(CELSIUS, 1.8, 32)}
                | {"air temperature [K]": scaled(CELSIUS, 1, 273.15)},
            ),
            "rain_mm": (
                MM,
                {"Chuva": MM, "rain (in)": scaled(MM, 1 / 25.4), "prcp_cm": scaled(MM, 0.1)},
            ),
            "wind_speed_ms": (
                SPEED,
                {"vento m/s": SPEED, "Vel. do vento (km/h)": scaled(SPEED, 3.6)}
                | {"wind speed (mph)": scaled(SPEED, 1 / 0.44704)},
            ),
        },
        "Temperatura do solo (°C)|temp max|Temperatura (mínima)|tempo|dias com chuva"
        "|Rajada do vento|chuva acumulada no mês|rain probability (%)|data de revisão|wind chill",
    ),
    "traps": (
        {
            "latitude": ([-9.1, -9.2, -9.3], {"Lat": [-9.1, -9.2, -9.3]}),
            None: (None, {"longitude": [-40.1, -40.2, -40.3]}),
            "count": ([3, 0, 41], dict.fromkeys(["Nº de ovos", "Ae. aegypti", "eggs"], (3, 0, 41))),
        },
        "palhetas com ovos|Aedes albopictus|ovos eclodidos|total de mosquitos|Culex"
        "|latitude do posto",
    ),
    "cases": (
        {
            "period": (
                ["2023-W10", "2023-W11", "2023-W12"],
                {"data": DAYS, "SE": [202310, 202311, 202312]},
            ),
            "cases": (
                [4, 90, 7],
                dict.fromkeys(["Casos", "casos prováveis", "n_cases"], (4, 90, 7)),
            ),
        },
        "FEBRE|idade|casos acumulados|casos por 100 mil|casos graves|óbitos|casos (%)"
        "|data de nascimento",
    ),
}
quick = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)


def draw_columns(data, kind):
    quantities, decoys = TABLES[kind]
    columns = [data.draw(st.sampled_from(list(forms.items()))) for _, forms in quantities.values()]
    others = data.draw(st.lists(st.sampled_from(decoys.split("|")), unique=True))
    return columns + [(heading, [11, 13, 17]) for heading in others]


def read(data, kind, columns):
    headings, values = zip(*data.draw(st.permutations(columns)), strict=True)
    separator, mark = data.draw(st.sampled_from([(",", "."), (";", ","), ("\t", ".")]))
    rows = [[str(cell).replace(".", mark) for cell in row] for row in zip(*values, strict=True)]
    Path("t.csv").write_text("\n".join(map(separator.join, [headings, *rows])), "utf-8")
    return geo_dengue.inspect("t.csv", kind=kind)


@pytest.mark.parametrize("kind", TABLES)
@quick
@given(data=st.data())
def test_order_decoys_and_units_change_no_value(kind, data):
    table = read(data, kind, draw_columns(data, kind))
    for name, (values, _) in TABLES[kind][0].items():
        assert name is None or list(table[name]) == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "rivals"),
    [("weather", ["precipitação"]), ("traps", ["ovos"]), ("cases", ["cases", "total de casos"])],
)
@quick
@given(data=st.data())
def test_an_equal_rival_is_a_question_wherever_it_stands(kind, rivals, data):
    with pytest.raises(InputError, match=r"could be .* --column"):
        read(data, kind, draw_columns(data, kind) + [(rival, [1, 2, 3]) for rival in rivals])
